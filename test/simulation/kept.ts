/** The same simulation, but its samples and its truths are made only once, for a flight that many tests fly. */
export function kept(simulation) {
  let clean;
  const truths = new Map();
  const play = () => (clean ??= [...simulation.samples()]).values();
  return {
    ...simulation,
    samples: (...faults) => faults.reduce((before, fault) => () => fault(before, simulation), play)(),
    truth: (time) => truths.get(time) ?? truths.set(time, simulation.truth(time)).get(time),
  };
}
