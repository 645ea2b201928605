import { evaluate, type Evaluation, type EvaluationOptions } from "../evaluation/evaluate";
import type { Trajectory } from "../evaluation/pairs";
import { compose, invert, mountPose } from "../geometry/pose";
import { simulatedPoses } from "../sensors/odometry/simulate";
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
  const poses = Array.from(simulatedPoses(scenario.odometry[source], scenario, source), (sample) => ({
    time: sample.time + timeOffset,
    ...compose(sample, sensorFromBody),
  }));
  return score(simulation, poses, { align: "first", ...options });
}
