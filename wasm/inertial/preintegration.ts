// Sums an interval's IMU samples, by the midpoint rule, into ΔR, Δv and Δp in the body frame at its start.
// Errors are ordered rotation, velocity, position, with ΔR <- Exp(rotation) ΔR. Over a sample of length dt:
//   rotation' = rotation,  velocity' = velocity - dt a × rotation,  position' = position + dt (velocity + velocity') / 2
import { ACCEL_BIAS, BIAS_JACOBIAN, DELTA_POSITION, DELTA_ROTATION, DELTA_VELOCITY, GYRO_BIAS } from "../factors/imu";
import { SUMMED_ACCEL_BIAS, SUMMED_GYRO_BIAS, WHITENER } from "../factors/imu";
import { transform } from "../maths/matrix";
import { compose, exp, normalize, setIdentity, toMatrix } from "../maths/rotation";
import { add, addScaled, scale, subtract } from "../maths/vector";
import { clear, Heap } from "../platform";
import { KEPT0 as overlap, KEPT_SQUARE as DELTA_COVARIANCE, M0 as rotationBefore } from "../scratch";
import { M1 as rotationAfter, V0 as turn, V1 as stepRotation, V2 as force, V3 as kick } from "../scratch";

export const SAMPLE_TIME = 0;
export const SAMPLE_GYRO = 1;
export const SAMPLE_ACCEL = 4;
export const SAMPLE_SIZE = 7;

/** m² a second. Far below any sensor's error, it keeps the normal equations well conditioned. */
const POSITION_FLOOR: f64 = 1e-7;

/** Fills a record whose biases are set. The samples include both ends of the interval. The noises are densities. */
export function preintegrate(h: Heap, record: i32, samples: i32, count: i32, gyroNoise: f64, accelNoise: f64): void {
  clear(h, record + DELTA_ROTATION, WHITENER - DELTA_ROTATION);
  clear(h, DELTA_COVARIANCE, 82);
  setIdentity(h, record + DELTA_ROTATION);
  toMatrix(h, rotationAfter, record + DELTA_ROTATION);
  for (let i = 1; i < count; i++) {
    const before = samples + (i - 1) * SAMPLE_SIZE;
    const dt = h[before + SAMPLE_SIZE + SAMPLE_TIME] - h[before + SAMPLE_TIME];
    integrate(h, record, before, before + SAMPLE_SIZE, dt);
    propagateBiasJacobian(h, record + BIAS_JACOBIAN, dt);
    propagateCovariance(h, gyroNoise, accelNoise, dt);
  }
  normalize(h, record + DELTA_ROTATION);
  invertCholeskyFactor(h, record + WHITENER);
}

/** @inline */
function integrate(h: Heap, record: i32, before: i32, after: i32, dt: f64): void {
  add(h, turn, before + SAMPLE_GYRO, after + SAMPLE_GYRO);
  addScaled(h, turn, turn, record + SUMMED_GYRO_BIAS, -2);
  scale(h, turn, turn, 0.5 * dt);
  exp(h, stepRotation, turn);
  compose(h, record + DELTA_ROTATION, record + DELTA_ROTATION, stepRotation);
  // @unroll
  for (let i = 0; i < 9; i++) h[rotationBefore + i] = h[rotationAfter + i];
  toMatrix(h, rotationAfter, record + DELTA_ROTATION);

  subtract(h, force, before + SAMPLE_ACCEL, record + SUMMED_ACCEL_BIAS);
  transform(h, kick, rotationBefore, force);
  subtract(h, force, after + SAMPLE_ACCEL, record + SUMMED_ACCEL_BIAS);
  transform(h, force, rotationAfter, force);
  add(h, kick, kick, force);
  scale(h, kick, kick, 0.5 * dt);

  addScaled(h, record + DELTA_POSITION, record + DELTA_POSITION, record + DELTA_VELOCITY, dt);
  addScaled(h, record + DELTA_POSITION, record + DELTA_POSITION, kick, 0.5 * dt);
  add(h, record + DELTA_VELOCITY, record + DELTA_VELOCITY, kick);
}

/** Carries one error vector, whose nine parts lie `stride` apart, over a sample. @inline */
function carry(h: Heap, error: i32, stride: i32, dt: f64): void {
  const x = h[error];
  const y = h[error + stride];
  const z = h[error + 2 * stride];
  accelerate(h, error + 3 * stride, 3 * stride, y * h[kick + 2] - z * h[kick + 1], dt);
  accelerate(h, error + 4 * stride, 3 * stride, z * h[kick] - x * h[kick + 2], dt);
  accelerate(h, error + 5 * stride, 3 * stride, x * h[kick + 1] - y * h[kick], dt);
}

/** @inline */
function accelerate(h: Heap, velocity: i32, toPosition: i32, gain: f64, dt: f64): void {
  h[velocity + toPosition] += dt * (h[velocity] + 0.5 * gain);
  h[velocity] += gain;
}

/** @inline */
function propagateBiasJacobian(h: Heap, jacobian: i32, dt: f64): void {
  // @unroll
  for (let column = 0; column < 3; column++) {
    const byGyro = jacobian + GYRO_BIAS + column;
    const byAccel = jacobian + ACCEL_BIAS + column;
    // Half of the sample's turn comes before its force acts, and half after.
    // @unroll
    for (let row = 0; row < 3; row++) h[byGyro + 6 * row] -= 0.5 * dt * h[rotationBefore + 3 * row + column];
    carry(h, byGyro, 6, dt);
    // @unroll
    for (let row = 0; row < 3; row++) {
      const after = h[rotationAfter + 3 * row + column];
      h[byGyro + 6 * row] -= 0.5 * dt * after;
      accelerate(h, byAccel + 6 * (3 + row), 18, -0.5 * dt * (h[rotationBefore + 3 * row + column] + after), dt);
    }
  }
}

/** The noise is integrated in continuous time, so that one sample alone gives a covariance of full rank. @inline */
function propagateCovariance(h: Heap, gyroNoise: f64, accelNoise: f64, dt: f64): void {
  const halfGyroVariance = 0.5 * gyroNoise * gyroNoise * dt;
  const accelVariance = accelNoise * accelNoise * dt;
  // @unroll
  for (let axis = 0; axis < 3; axis++) h[DELTA_COVARIANCE + 10 * axis] += halfGyroVariance;
  for (let column = 0; column < 9; column++) carry(h, DELTA_COVARIANCE + column, 9, dt);
  for (let row = 0; row < 9; row++) carry(h, DELTA_COVARIANCE + 9 * row, 1, dt);
  // @unroll
  for (let axis = 0; axis < 3; axis++) {
    const diagonal = DELTA_COVARIANCE + 10 * axis;
    h[diagonal] += halfGyroVariance;
    h[diagonal + 9 * 3 + 3] += accelVariance;
    h[diagonal + 9 * 3 + 6] += accelVariance * dt * 0.5;
    h[diagonal + 9 * 6 + 3] += accelVariance * dt * 0.5;
    h[diagonal + 9 * 6 + 6] += (accelVariance * dt * dt) / 3 + POSITION_FLOOR * dt;
  }
}

/** Gram-Schmidt in the covariance's metric: W C Wᵀ = I, with W lower triangular. */
function invertCholeskyFactor(h: Heap, whitener: i32): void {
  clear(h, whitener, 82);
  for (let row = 0; row < 9; row++) {
    let variance = h[DELTA_COVARIANCE + 10 * row];
    for (let earlier = 0; earlier < row; earlier++) {
      let sum: f64 = 0;
      for (let k = 0; k <= earlier; k++) sum += h[whitener + 9 * earlier + k] * h[DELTA_COVARIANCE + 9 * row + k];
      h[overlap + earlier] = sum;
      variance -= sum * sum;
    }
    const weight = 1 / Math.sqrt(variance);
    h[whitener + 10 * row] = weight;
    for (let earlier = 0; earlier < row; earlier++) {
      const share = weight * h[overlap + earlier];
      for (let k = 0; k <= earlier; k++) h[whitener + 9 * row + k] -= share * h[whitener + 9 * earlier + k];
    }
  }
}
