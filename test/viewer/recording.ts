import { createEstimator } from "../../ts/estimator/create";
import { feed } from "../../ts/simulation/simulate";
import { buildRecord } from "../../ts/viewer/record/build";
import { Recorder } from "../../ts/viewer/record/recorder";
import { simulatedTruth } from "../../ts/viewer/record/truth";

/** Flies a simulation with these faults. `build` gives its record. */
export async function recorded(simulation, ...faults) {
  const estimator = await createEstimator(simulation.config);
  const recorder = new Recorder(simulation.config);
  recorder.attach(estimator);
  feed(estimator, recorder.overhear(simulation.samples(...faults)));
  const build = (options) =>
    buildRecord(recorder, { name: "", status: estimator.status, truth: simulatedTruth(simulation), ...options });
  return { recorder, build };
}

export const without = (matches) =>
  function* (play) {
    for (const sample of play()) if (!matches(sample)) yield sample;
  };

export const culpritsOf = ({ verdict }) => verdict.notes.flatMap(({ culprits = [] }) => culprits);
