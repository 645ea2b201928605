// A pose and a twist with their covariances, as MAVLink and ROS both want them.
import { SIDE } from "../estimator/covariance";
import type { Estimate } from "../estimator/types";
import { conjugate, multiply, rotate, type Quaternion } from "../geometry/quaternion";
import { add, cross, type Vector3 } from "../geometry/vector";
import type { Motion } from "./types";

/** Position, attitude and velocity come first in an estimate's covariance. */
const ERRORS = 9;
const UNKNOWN_VARIANCE = 1e6;

export interface Frames {
  parentFromWorld: Quaternion;
  childFromBody: Quaternion;
  /** Carries the attitude error into the axes in which it is reported. */
  errorFromWorld: Quaternion;
}

export interface PoseAndTwist {
  position: Vector3;
  orientation: Quaternion;
  /** These two are in the child frame. */
  velocity: Vector3;
  rate?: Vector3;
  /** Each is 6 rows of 6, with the linear part first. */
  poseCovariance: number[][];
  twistCovariance: number[][];
}

type Errors = Record<"position" | "attitude" | "velocity", Vector3>;

const UNIT_ERRORS = Array.from({ length: ERRORS }, (_, index): Errors => {
  const part = (at: number): Vector3 => [+(index === at), +(index === at + 1), +(index === at + 2)];
  return { position: part(0), attitude: part(3), velocity: part(6) };
});

/** The covariance of six linear functions of the errors. */
function covarianceOf({ covariance }: Estimate, change: (errors: Errors) => number[]): number[][] {
  const columns = UNIT_ERRORS.map(change);
  const result = columns[0].map(() => columns[0].map(() => 0));
  for (let a = 0; a < ERRORS; a++) {
    for (let i = 0; i < 6; i++) {
      if (columns[a][i] === 0) continue;
      for (let b = 0; b < ERRORS; b++)
        for (let j = 0; j < 6; j++) result[i][j] += columns[a][i] * covariance[a * SIDE + b] * columns[b][j];
    }
  }
  return result;
}

export function inFrames({ estimate, bodyRate, rateVariance }: Motion, frames: Frames): PoseAndTwist {
  const { parentFromWorld, childFromBody, errorFromWorld } = frames;
  const childFromWorld = multiply(childFromBody, conjugate(estimate.orientation));
  // An error of attitude shows as one of velocity in the vehicle's axes.
  const twistCovariance = covarianceOf(estimate, ({ attitude, velocity }) => [
    ...rotate(childFromWorld, add(velocity, cross(estimate.velocity, attitude))),
    ...[0, 0, 0],
  ]);
  for (let axis = 3; axis < 6; axis++) twistCovariance[axis][axis] = bodyRate ? rateVariance : UNKNOWN_VARIANCE;
  return {
    position: rotate(parentFromWorld, estimate.position),
    orientation: multiply(parentFromWorld, conjugate(childFromWorld)),
    velocity: rotate(childFromWorld, estimate.velocity),
    rate: bodyRate && rotate(childFromBody, bodyRate),
    poseCovariance: covarianceOf(estimate, ({ position, attitude }) => [
      ...rotate(parentFromWorld, position),
      ...rotate(errorFromWorld, attitude),
    ]),
    twistCovariance,
  };
}
