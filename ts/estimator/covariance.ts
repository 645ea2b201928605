// A published covariance, 15 by 15 and row by row.
import { POSE_SIDE } from "../graph/covariance";

export const SIDE = POSE_SIDE;
/** Where each part begins. */
export const ORDER = { position: 0, attitude: 3, velocity: 6, gyroBias: 9, accelBias: 12 };

/** Summed over its axes, m. */
export const positionSigma = (covariance: ArrayLike<number>): number =>
  Math.sqrt(covariance[0] + covariance[SIDE + 1] + covariance[2 * (SIDE + 1)]);

export const sigmasOf = (covariance: readonly number[]): number[] =>
  Array.from({ length: SIDE }, (_, index) => Math.sqrt(covariance[index * (SIDE + 1)]));

/** Adds an error that is independent of all others, given as one sigma of what it does to the first entries. */
export function addError(covariance: Float64Array | number[], error: readonly number[]): void {
  for (let i = 0; i < error.length; i++)
    for (let j = 0; j < error.length; j++) covariance[i * SIDE + j] += error[i] * error[j];
}

/** Adds what a doubt of the pose's time does to it. `rates` is the velocity, and then perhaps the world's rate of turn. */
export function allowForTime(covariance: Float64Array | number[], rates: readonly number[], seconds: number): void {
  if (seconds !== 0)
    addError(
      covariance,
      rates.map((rate) => rate * seconds),
    );
}

/** Carries it forward at constant velocity, adding these variances for each second. */
export function growCovariance(
  covariance: Float64Array | number[],
  seconds: number,
  growth: { velocity: number; attitude: number },
): void {
  for (let axis = 0; axis < 3; axis++) {
    const [p, v] = [ORDER.position + axis, ORDER.velocity + axis];
    covariance[v * (SIDE + 1)] += growth.velocity * seconds;
    covariance[(ORDER.attitude + axis) * (SIDE + 1)] += growth.attitude * seconds;
    for (let i = 0; i < SIDE; i++) covariance[p * SIDE + i] += seconds * covariance[v * SIDE + i];
    for (let i = 0; i < SIDE; i++) covariance[i * SIDE + p] += seconds * covariance[i * SIDE + v];
  }
}
