// An estimate in the terms of the plots.
import { ORDER, sigmasOf } from "../../estimator/covariance";
import type { Estimate } from "../../estimator/types";
import type { Quaternion } from "../../geometry/quaternion";
import { dot, type Vector3 } from "../../geometry/vector";

const STATE_SIZE = 15;

export interface Step extends Omit<Estimate, "covariance" | "valid" | "continuous" | "worldFromContinuous" | "resets"> {
  /** In the covariance's order. */
  sigmas: number[];
  /** Of roll, pitch and yaw, rad. */
  angleSigmas: number[];
  /** Of the position: x with y, x with z, y with z. */
  correlation: Vector3;
}

/** Roll, pitch and yaw, rad: worldFromBody = Rz(yaw) Ry(pitch) Rx(roll). */
export function eulerAngles({ w, x, y, z }: Quaternion): Vector3 {
  return [
    Math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y)),
    Math.asin(Math.max(-1, Math.min(1, 2 * (w * y - z * x)))),
    Math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)),
  ];
}

/** The covariance is of a small rotation in the world frame. Each row below turns that into one angle's change. */
function angleSigmas({ orientation, covariance }: Estimate): number[] {
  const [, pitch, yaw] = eulerAngles(orientation);
  const [cos, sin, secant, tan] = [Math.cos(yaw), Math.sin(yaw), 1 / Math.cos(pitch), Math.tan(pitch)];
  const block = [0, 1, 2].map((row) => {
    const start = (ORDER.attitude + row) * STATE_SIZE + ORDER.attitude;
    return covariance.slice(start, start + 3);
  });
  const sigma = (row: Vector3): number => {
    const product = block.map((column) => dot(column, row));
    return Math.min(Math.PI, Math.sqrt(dot(row, product)));
  };
  return [sigma([cos * secant, sin * secant, 0]), sigma([-sin, cos, 0]), sigma([cos * tan, sin * tan, 1])];
}

export function stepOf(estimate: Estimate): Step {
  const { time, position, orientation, velocity, gyroBias, accelBias, phase, covariance, protection } = estimate;
  const sigmas = sigmasOf(covariance);
  const between = (i: number, j: number): number => covariance[i * STATE_SIZE + j] / (sigmas[i] * sigmas[j]);
  return {
    ...{ time, position, orientation, velocity, gyroBias, accelBias, phase, protection, sigmas },
    angleSigmas: angleSigmas(estimate),
    correlation: [between(0, 1), between(0, 2), between(1, 2)],
  };
}
