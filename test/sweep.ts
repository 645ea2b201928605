/** A Monte Carlo is whole only under `npm run bench:sweeps`, which runs the tests whose titles begin with "sweep:". */
export const IS_WHOLE = Boolean(process.env.WHOLE_SWEEPS);
