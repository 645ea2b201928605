// A state's covariance, 15 by 15 and row by row.
import * as L from "../../wasm/layout";

const N = L.TANGENT_SIZE;

/** Where each part of the state begins. */
type Order = Record<"position" | "attitude" | "velocity", number>;
const CORE_ORDER: Order = { position: L.POSITION, attitude: L.ATTITUDE, velocity: L.VELOCITY };
export const PUBLIC_ORDER = { position: 0, attitude: 3, velocity: 6, gyroBias: 9, accelBias: 12 };

/** The sum of the three variances at an offset. */
export function summedVariance(covariance: Float64Array, offset: number): number {
  const at = offset * (N + 1);
  return covariance[at] + covariance[at + N + 1] + covariance[at + 2 * (N + 1)];
}

export const sigmasOf = (covariance: readonly number[]): number[] =>
  Array.from({ length: N }, (_, index) => Math.sqrt(covariance[index * (N + 1)]));

/** Carries it forward at constant velocity, adding these variances for each second. */
export function growCovariance(
  covariance: Float64Array | number[],
  seconds: number,
  growth: { velocity: number; attitude: number },
  order = CORE_ORDER,
): void {
  for (let axis = 0; axis < 3; axis++) {
    const [p, v] = [order.position + axis, order.velocity + axis];
    covariance[v * (N + 1)] += growth.velocity * seconds;
    covariance[(order.attitude + axis) * (N + 1)] += growth.attitude * seconds;
    for (let i = 0; i < N; i++) covariance[p * N + i] += seconds * covariance[v * N + i];
    for (let i = 0; i < N; i++) covariance[i * N + p] += seconds * covariance[i * N + v];
  }
}
