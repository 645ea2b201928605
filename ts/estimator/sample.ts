// A sample of any stream, for where they travel together.
import type { Estimator, ImuSample, OdometrySample, RangeSample } from "./types";

export type Sample =
  ({ type: "imu" } & ImuSample) | ({ type: "range" } & RangeSample) | ({ type: "odometry" } & OdometrySample);

export function deliver(estimator: Estimator, sample: Sample): void {
  if (sample.type === "imu") estimator.addImu(sample);
  else if (sample.type === "range") estimator.addRange(sample);
  else estimator.addOdometry(sample);
}
