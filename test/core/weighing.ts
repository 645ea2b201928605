// All that the core's tests know of noises: what the core should make of a density and a residual.
import { dot } from "./dense";

export const TAIL_SIGMAS = 2.5;

export const gaussian = (weight: number) => ({ weight, tailBelow: 0, tailAbove: 0, normalizer: 0, exponent: 1 });

/** One part's cost, what its rows' products are multiplied by, and the probability that it comes from the tail. */
export function judge({ weight, tailBelow, tailAbove, normalizer, exponent }, residuals: number[]) {
  const square = weight ** 2 * dot(residuals, residuals);
  const isBelow = residuals.length === 1 && residuals[0] < 0;
  const height = isBelow ? tailBelow : tailAbove;
  if (height === 0)
    return { square, isBelow, inTail: 0, cost: exponent * normalizer + square / 2, information: weight ** 2 };
  const power = (residuals.length + 1) / 2;
  const [core, tail] = [Math.exp(-square / 2), height * (1 + square / TAIL_SIGMAS ** 2) ** -power];
  const slope = core / 2 + (power * tail) / (TAIL_SIGMAS ** 2 + square);
  return {
    square,
    isBelow,
    inTail: tail / (core + tail),
    cost: exponent * (normalizer - Math.log((core + tail) / (1 + height))),
    information: (2 * exponent * weight ** 2 * slope) / (core + tail),
  };
}

/** The verdict on each part that has a noise, with that noise and the part's rows, [J r]. */
export function judgeParts({ lane: { partRows }, noises }, densities, allRows: number[][]) {
  return noises.map((noise, part) => {
    const rows = allRows.slice(part * partRows, (part + 1) * partRows);
    const residuals = rows.map((row) => row.at(-1));
    return { noise, rows, ...judge(densities[noise.index], residuals) };
  });
}

export function leaveOut(factor) {
  factor.noises = [];
  factor.lane.leaveOut(factor.record);
}
