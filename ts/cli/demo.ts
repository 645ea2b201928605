import { InputError } from "../errors";
import { createEstimator } from "../estimator/create";
import type { Backend, Estimate } from "../estimator/types";
import type { Evaluation } from "../evaluation/evaluate";
import type { ScenarioName } from "../simulation/scenarios";
import { score, scoreOdometry } from "../simulation/score";
import { feed, simulate } from "../simulation/simulate";
import { figure } from "./figures";
import { aligned, print, showProgress } from "./terminal";

const row = (name: string, { positionRmse, rotationRmseDeg, velocityRmse }: Evaluation): string[] => [
  name,
  figure(positionRmse, 3, "m"),
  figure(rotationRmseDeg, 2, "deg"),
  figure(velocityRmse, 3, "m/s"),
];

export async function demoCommand(
  name: ScenarioName,
  { backend, ...overrides }: { backend?: Backend; seed?: number },
): Promise<void> {
  const simulation = simulate(name, overrides);
  const { startTime, duration, anchors, odometry, surveyed } = simulation.scenario;
  const estimator = await createEstimator(simulation.config, { backend });
  const estimates: Estimate[] = [];
  estimator.on("estimate", (estimate) => {
    estimates.push(estimate);
    showProgress("Fusing", (estimate.time - startTime) / duration);
  });
  feed(estimator, simulation.samples());
  const { status } = estimator;
  if (estimates.length === 0) throw new InputError(`The estimator never started: ${status.waitingFor.join("; ")}`);

  const sources = Object.keys(odometry);
  print(
    [
      `A simulated flight, ${name}: ${duration} s with an IMU, ranges to ${Object.keys(anchors).length} ` +
        `${surveyed ? "self-surveyed " : ""}anchors and odometry, fused on the ${status.backend} back end.`,
      aligned([
        ["RMSE", "Position", "Rotation", "Velocity"],
        ...sources.map((source) => row(`${source} alone`, scoreOdometry(simulation, source))),
        row("fused", score(simulation, estimates)),
      ]),
      "Each odometry was given its true first pose. The fused estimate was not, and is scored with no alignment.",
    ].join("\n\n"),
  );
}
