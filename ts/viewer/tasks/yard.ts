// The simulated trip out of a hall and back.
import { createEstimator } from "../../estimator/create";
import { feed, simulate } from "../../simulation/simulate";
import { buildRecord } from "../record/build";
import { Recorder } from "../record/recorder";
import { simulatedTruth } from "../record/truth";
import type { Fused, Progress } from "./messages";

export async function yard(progress: Progress): Promise<Fused> {
  const simulation = simulate("yard");
  const { duration, hall } = simulation.scenario;
  const estimator = await createEstimator(simulation.config);
  estimator.on("estimate", ({ time }) => progress(time / duration));
  const recorder = new Recorder(simulation.config);
  recorder.attach(estimator);
  feed(estimator, recorder.overhear(simulation.samples()));
  const facts = { name: "A simulated flight, yard", status: estimator.status, truth: simulatedTruth(simulation), hall };
  return { record: buildRecord(recorder, facts), trajectories: {} };
}
