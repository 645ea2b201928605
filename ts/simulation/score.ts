import { evaluate, type Evaluation, type EvaluationOptions } from "../evaluation/evaluate";
import type { Trajectory } from "../evaluation/pairs";
import { compose, invert } from "../geometry/pose";
import { createMotion } from "./motion";
import { mountPose, odometrySamples } from "./sensors";
import type { Simulation } from "./types";

/** Against the exact truth at the trajectory's own stamps. */
export function score({ truth }: Simulation, trajectory: Trajectory, options?: EvaluationOptions): Evaluation {
  return evaluate(
    trajectory,
    trajectory.map(({ time }) => truth(time)),
    options,
  );
}

/** An odometry on its own: carried to the body, and by default given its true first pose. */
export function scoreOdometry(simulation: Simulation, source: string, options?: EvaluationOptions): Evaluation {
  const { scenario } = simulation;
  const { mount, timeOffset = 0 } = scenario.odometry[source];
  const sensorFromBody = invert(mountPose(mount));
  const poses = Array.from(odometrySamples(scenario, source, createMotion(scenario.motion)), (sample) => ({
    time: sample.time + timeOffset,
    ...compose(sample, sensorFromBody),
  }));
  return score(simulation, poses, { align: "first", ...options });
}
