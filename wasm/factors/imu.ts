// The IMU factor. With R, v and p at the interval's start, and ΔR, Δv and Δp corrected for that state's biases b:
//   rotation  Log(Rᵀ R' ΔR(b)ᵀ)
//   velocity  Rᵀ (v' - v - g t) - Δv(b)
//   position  Rᵀ (p' - p - v t - g t² / 2) - Δp(b)
import { Heap } from "../platform";
import {
  ACCEL_BIAS,
  ATTITUDE,
  BIAS_JACOBIAN,
  COST,
  DELTA_POSITION,
  DELTA_ROTATION,
  DELTA_VELOCITY,
  GRAVITY,
  GYRO_BIAS,
  INTEGRATION_BIAS,
  KEPT0,
  KEPT1,
  KEPT2,
  KEPT3,
  M0,
  M1,
  M2,
  M3,
  NEXT,
  ORIENTATION,
  POSITION,
  ROW,
  ROWS,
  STEP_SECONDS,
  V0,
  V1,
  V2,
  V3,
  V4,
  V5,
  V6,
  V7,
  V8,
  V9,
  V10,
  VELOCITY,
  WHITENER,
} from "../layout";
import { combineRows, product, transform } from "../maths/matrix";
import {
  compose,
  exp,
  inverseJacobian,
  inverseTimes,
  jacobian,
  LEFT,
  log,
  normalize,
  RIGHT,
  timesInverse,
  toInverseMatrix,
  toMatrix,
} from "../maths/rotation";
import { add, addScaled, copyVector, cross, dot, scale, set, subtract } from "../maths/vector";
import { clearRows, residualColumn, stripsOf } from "../rows";

export const IMU_ROWS = 9;
/** For each strip, a hexadecimal digit from the right: the rows above this one are zero in it. */
export const IMU_FIRST_ROWS = 0x00306030;
const ROTATION_ERROR = 0;
const VELOCITY_ERROR = 3;
const POSITION_ERROR = 6;

const deltaRotation = V0;
const deltaVelocity = V1;
const deltaPosition = V2;
const gyroBiasChange = V3;
const accelBiasChange = V4;
const work = V7;
const byVelocity = V8;
const byPosition = V9;
const byAttitude = V10;
const byGyroBias = V5;
const byAccelBias = V6;
const biasEffect = M0;
const error = M1;
const block = M2;
const otherBlock = M3;
const bodyFromWorld = KEPT0;
const turnByAttitude = KEPT1;
const turnByGyroBias = KEPT2;
const worldVelocityGain = KEPT3;
const worldPositionGain = KEPT3 + 4;

/** With the Jacobian, writes the factor's rows and returns their strips, less the residual's. */
export function imuFactor(h: Heap, from: i32, to: i32, interval: i32, withJacobian: boolean): i32 {
  const t = h[STEP_SECONDS];
  const residual = residualColumn(h);
  if (withJacobian) clearRows(h, IMU_ROWS);
  correctForBias(h, from, interval);
  toInverseMatrix(h, bodyFromWorld, from + ORIENTATION);

  inverseTimes(h, work, from + ORIENTATION, to + ORIENTATION);
  timesInverse(h, work, work, deltaRotation);
  log(h, error + ROTATION_ERROR, work);

  subtract(h, worldVelocityGain, to + VELOCITY, from + VELOCITY);
  h[worldVelocityGain + 2] += h[GRAVITY] * t;
  transform(h, work, bodyFromWorld, worldVelocityGain);
  subtract(h, error + VELOCITY_ERROR, work, deltaVelocity);

  subtract(h, worldPositionGain, to + POSITION, from + POSITION);
  addScaled(h, worldPositionGain, worldPositionGain, from + VELOCITY, -t);
  h[worldPositionGain + 2] += 0.5 * h[GRAVITY] * t * t;
  transform(h, work, bodyFromWorld, worldPositionGain);
  subtract(h, error + POSITION_ERROR, work, deltaPosition);

  let square: f64 = 0;
  // @unroll
  for (let i = 0; i < IMU_ROWS; i++) {
    let whitened = h[interval + WHITENER + 10 * i] * h[error + i];
    // @unroll
    for (let k = 0; k < i; k++) whitened += h[interval + WHITENER + 9 * i + k] * h[error + k];
    h[residual + ROWS + i * ROW] = whitened;
    square += whitened * whitened;
  }
  h[COST] += 0.5 * square;
  if (!withJacobian) return 0;

  inverseJacobian(h, block, error + ROTATION_ERROR, LEFT);
  product(h, turnByAttitude, block, bodyFromWorld, 3);
  inverseJacobian(h, block, error + ROTATION_ERROR, RIGHT);
  jacobian(h, otherBlock, biasEffect + ROTATION_ERROR, LEFT);
  product(h, block, block, otherBlock, 3);
  product(h, turnByGyroBias, block, interval + BIAS_JACOBIAN + GYRO_BIAS, 6);
  for (let i = 0; i < IMU_ROWS; i++) putRow(h, i, interval + WHITENER + 9 * i, interval + BIAS_JACOBIAN, t);
  return stripsOf(GYRO_BIAS, POSITION + 2) | stripsOf(NEXT + VELOCITY, NEXT + POSITION + 2);
}

/**
 * The derivative of one whitened residual, weights · error. The whitener is lower triangular, so the first three rows
 * hold no velocity error, and only the last three hold the position's.
 * @inline
 */
function putRow(h: Heap, index: i32, weights: i32, biasJacobian: i32, t: f64): void {
  const row = ROWS + index * ROW;
  combineRows(h, work, weights + ROTATION_ERROR, turnByAttitude, 3);
  copyVector(h, row + NEXT + ATTITUDE, work);
  scale(h, byAttitude, work, -1);
  combineRows(h, byGyroBias, weights + ROTATION_ERROR, turnByGyroBias, 3);
  if (index >= VELOCITY_ERROR) {
    set(h, byAccelBias, 0, 0, 0);
    addGain(h, byVelocity, weights + VELOCITY_ERROR, worldVelocityGain, biasJacobian + 6 * VELOCITY_ERROR);
    copyVector(h, row + NEXT + VELOCITY, byVelocity);
    if (index >= POSITION_ERROR) {
      addGain(h, byPosition, weights + POSITION_ERROR, worldPositionGain, biasJacobian + 6 * POSITION_ERROR);
      copyVector(h, row + NEXT + POSITION, byPosition);
      scale(h, row + POSITION, byPosition, -1);
      addScaled(h, byVelocity, byVelocity, byPosition, t);
    }
    scale(h, row + VELOCITY, byVelocity, -1);
    scale(h, row + ACCEL_BIAS, byAccelBias, -1);
  }
  copyVector(h, row + ATTITUDE, byAttitude);
  scale(h, row + GYRO_BIAS, byGyroBias, -1);
}

/**
 * For weights · (Rᵀ gain - Δ(b)): sets its derivative by the gain, and adds those by the attitude and, but for their
 * sign, the biases.
 * @inline
 */
function addGain(h: Heap, byGain: i32, weights: i32, gain: i32, deltaByBias: i32): void {
  combineRows(h, byGain, weights, bodyFromWorld, 3);
  cross(h, work, byGain, gain);
  add(h, byAttitude, byAttitude, work);
  combineRows(h, work, weights, deltaByBias + GYRO_BIAS, 6);
  add(h, byGyroBias, byGyroBias, work);
  combineRows(h, work, weights, deltaByBias + ACCEL_BIAS, 6);
  add(h, byAccelBias, byAccelBias, work);
}

/** Sets the state `to` so that the factor's residual is zero. */
export function predictByImu(h: Heap, from: i32, to: i32, interval: i32): void {
  const t = h[STEP_SECONDS];
  const worldFromBody = block;
  correctForBias(h, from, interval);
  toMatrix(h, worldFromBody, from + ORIENTATION);
  compose(h, to + ORIENTATION, from + ORIENTATION, deltaRotation);
  normalize(h, to + ORIENTATION);

  transform(h, work, worldFromBody, deltaVelocity);
  add(h, to + VELOCITY, from + VELOCITY, work);
  h[to + VELOCITY + 2] -= h[GRAVITY] * t;

  transform(h, work, worldFromBody, deltaPosition);
  addScaled(h, work, work, from + VELOCITY, t);
  add(h, to + POSITION, from + POSITION, work);
  h[to + POSITION + 2] -= 0.5 * h[GRAVITY] * t * t;
}

/** @inline */
function correctForBias(h: Heap, state: i32, interval: i32): void {
  subtract(h, gyroBiasChange, state + GYRO_BIAS, interval + INTEGRATION_BIAS + GYRO_BIAS);
  subtract(h, accelBiasChange, state + ACCEL_BIAS, interval + INTEGRATION_BIAS + ACCEL_BIAS);
  // @unroll
  for (let row = 0; row < IMU_ROWS; row++) {
    const byBias = interval + BIAS_JACOBIAN + 6 * row;
    h[biasEffect + row] = dot(h, byBias + GYRO_BIAS, gyroBiasChange) + dot(h, byBias + ACCEL_BIAS, accelBiasChange);
  }
  exp(h, deltaRotation, biasEffect + ROTATION_ERROR);
  compose(h, deltaRotation, deltaRotation, interval + DELTA_ROTATION);
  add(h, deltaVelocity, interval + DELTA_VELOCITY, biasEffect + VELOCITY_ERROR);
  add(h, deltaPosition, interval + DELTA_POSITION, biasEffect + POSITION_ERROR);
}
