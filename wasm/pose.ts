// The body's pose a fraction s into an interval of length t, for factors that measure one instant:
//   attitude  Exp(s φ) R,  with φ = Log(R' Rᵀ)
//   origin    p' - t (1 - s)² / 2 v - t (1 - s²) / 2 v'
import { ORIENTATION, POSITION, STEP_SECONDS, VELOCITY } from "./layout";
import { transform } from "./maths/matrix";
import { cosine, log, sinc, sineAndVersine, timesInverse, toMatrix } from "./maths/rotation";
import { addScaled, copyVector, cross, dot, scale, subtract } from "./maths/vector";
import { Heap } from "./platform";
import { BY_ATTITUDE, BY_NEXT_ATTITUDE, BY_NEXT_POSITION, BY_NEXT_VELOCITY, BY_VELOCITY } from "./rows";
import { KEPT0, KEPT1, POSE_SCRATCH } from "./scratch";

/** Keeps a direction finite where there is none: m² or rad². */
export const LEAST_SQUARE: f64 = 1e-18;

const worldFromBody = KEPT0;
const axis = KEPT1;
const turn = KEPT1 + 3;
const halfTurnCotangent = KEPT1 + 4;
const fraction = POSE_SCRATCH;
const sine = POSE_SCRATCH + 1;
const versine = POSE_SCRATCH + 2;
const velocityShare = POSE_SCRATCH + 4;
const nextVelocityShare = POSE_SCRATCH + 5;
const work = POSE_SCRATCH + 8;
const sideways = POSE_SCRATCH + 12;
const inwards = POSE_SCRATCH + 16;
const torque = POSE_SCRATCH + 20;

/** Once for all the records of an interval. @inline */
export function beginInterval(h: Heap, from: i32, to: i32): void {
  toMatrix(h, worldFromBody, from + ORIENTATION);
  timesInverse(h, work, to + ORIENTATION, from + ORIENTATION);
  log(h, work, work);
  const halfSquare = 0.25 * (dot(h, work, work) + LEAST_SQUARE);
  h[turn] = 2 * Math.sqrt(halfSquare);
  scale(h, axis, work, 1 / h[turn]);
  h[halfTurnCotangent] = (2 * cosine(halfSquare)) / (h[turn] * sinc(halfSquare));
}

/** Chooses the instant that the functions below speak of. @inline */
export function beginInstant(h: Heap, s: f64): void {
  h[fraction] = s;
  sineAndVersine(h, sine, s * h[turn]);
  h[velocityShare] = -0.5 * h[STEP_SECONDS] * (1 - s) * (1 - s);
  h[nextVelocityShare] = -0.5 * h[STEP_SECONDS] * (1 - s * s);
}

/** A vector of the body, in the world's axes. @inline */
export function inWorld(h: Heap, out: i32, inBody: i32): void {
  transform(h, out, worldFromBody, inBody);
  cross(h, sideways, axis, out);
  cross(h, inwards, axis, sideways);
  addScaled(h, out, out, sideways, h[sine]);
  addScaled(h, out, out, inwards, h[versine]);
}

/** The other way. @inline */
export function inBody(h: Heap, out: i32, vector: i32): void {
  cross(h, sideways, axis, vector);
  cross(h, inwards, axis, sideways);
  addScaled(h, work, vector, sideways, -h[sine]);
  addScaled(h, work, work, inwards, h[versine]);
  // @unroll
  for (let i = 0; i < 3; i++) {
    h[out + i] =
      h[worldFromBody + i] * h[work] + h[worldFromBody + 3 + i] * h[work + 1] + h[worldFromBody + 6 + i] * h[work + 2];
  }
}

/** The point that lies `arm` from the body's origin, in the world's axes. @inline */
export function pointAt(h: Heap, out: i32, from: i32, to: i32, arm: i32): void {
  addScaled(h, out, arm, to + POSITION, 1);
  addScaled(h, out, out, from + VELOCITY, h[velocityShare]);
  addScaled(h, out, out, to + VELOCITY, h[nextVelocityShare]);
}

/** Writes a row's state columns, given the residual's derivatives by the origin and by the attitude. @inline */
export function putPoseGradient(h: Heap, row: i32, byOrigin: i32, byAttitude: i32): void {
  copyVector(h, row + BY_NEXT_POSITION, byOrigin);
  scale(h, row + BY_VELOCITY, byOrigin, h[velocityShare]);
  scale(h, row + BY_NEXT_VELOCITY, byOrigin, h[nextVelocityShare]);

  // The attitude at s follows the later state by s along the axis, and across it by (e^isθ - 1) / (e^iθ - 1).
  const across = 0.5 * (h[sine] * h[halfTurnCotangent] + h[versine]);
  const twist = 0.5 * (h[sine] - h[versine] * h[halfTurnCotangent]);
  cross(h, sideways, axis, byAttitude);
  scale(h, work, axis, (h[fraction] - across) * dot(h, axis, byAttitude));
  addScaled(h, work, work, byAttitude, across);
  addScaled(h, work, work, sideways, twist);
  copyVector(h, row + BY_NEXT_ATTITUDE, work);
  subtract(h, row + BY_ATTITUDE, byAttitude, work);
}

/** The same, given its derivative by the point at `arm`. @inline */
export function putPointGradient(h: Heap, row: i32, byPoint: i32, arm: i32): void {
  cross(h, torque, arm, byPoint);
  putPoseGradient(h, row, byPoint, torque);
}
