// The IMU factor. With R, v and p at the interval's start, and ΔR, Δv and Δp corrected for that state's biases b:
//   rotation  Log(Rᵀ R' ΔR(b)ᵀ)
//   velocity  Rᵀ (v' - v - g t) - Δv(b)
//   position  Rᵀ (p' - p - v t - g t² / 2) - Δp(b)
import { Heap, whitenRows } from "../platform";
import {
  ACCEL_BIAS,
  ATTITUDE,
  BIAS_JACOBIAN,
  DELTA_POSITION,
  DELTA_ROTATION,
  DELTA_VELOCITY,
  GRAVITY,
  GYRO_BIAS,
  INTEGRATION_BIAS,
  LONG0,
  M0,
  M1,
  M2,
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
  VELOCITY,
  WHITENER,
} from "../layout";
import { product, putBlock, putColumn, timesSkew, transform } from "../maths/matrix";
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
import { add, addScaled, dot, subtract } from "../maths/vector";
import { addSquaredResiduals, clearRows, residualColumn, stripOf, stripsOf } from "../rows";

export const IMU_ROWS = 9;
const ROTATION_ROWS = ROWS;
const VELOCITY_ROWS = ROWS + 3 * ROW;
const POSITION_ROWS = ROWS + 6 * ROW;

const deltaRotation = V0;
const deltaVelocity = V1;
const deltaPosition = V2;
const gyroBiasChange = V3;
const accelBiasChange = V4;
const worldVelocityGain = V5;
const worldPositionGain = V6;
const rotationError = V7;
const work = V8;
const biasEffect = LONG0;
const bodyFromWorld = M0;
const block = M1;
const biasTurnJacobian = M2;

/** Writes the factor's rows, or their residuals alone, and returns their strips. */
export function imuFactor(h: Heap, from: i32, to: i32, interval: i32, withJacobian: boolean): i32 {
  const t = h[STEP_SECONDS];
  const residual = residualColumn(h);
  if (withJacobian) clearRows(h, IMU_ROWS);
  correctForBias(h, from, interval);
  toInverseMatrix(h, bodyFromWorld, from + ORIENTATION);

  inverseTimes(h, work, from + ORIENTATION, to + ORIENTATION);
  timesInverse(h, work, work, deltaRotation);
  log(h, rotationError, work);
  putColumn(h, ROTATION_ROWS + residual, rotationError, 1);

  subtract(h, worldVelocityGain, to + VELOCITY, from + VELOCITY);
  h[worldVelocityGain + 2] += h[GRAVITY] * t;
  transform(h, work, bodyFromWorld, worldVelocityGain);
  subtract(h, work, work, deltaVelocity);
  putColumn(h, VELOCITY_ROWS + residual, work, 1);

  subtract(h, worldPositionGain, to + POSITION, from + POSITION);
  addScaled(h, worldPositionGain, worldPositionGain, from + VELOCITY, -t);
  h[worldPositionGain + 2] += 0.5 * h[GRAVITY] * t * t;
  transform(h, work, bodyFromWorld, worldPositionGain);
  subtract(h, work, work, deltaPosition);
  putColumn(h, POSITION_ROWS + residual, work, 1);

  let strips = stripOf(residual);
  if (withJacobian) {
    putJacobian(h, interval + BIAS_JACOBIAN, t);
    strips |= stripsOf(GYRO_BIAS, POSITION + 2) | stripsOf(NEXT + VELOCITY, NEXT + POSITION + 2);
  }
  whitenRows(h, interval + WHITENER, strips);
  addSquaredResiduals(h, IMU_ROWS);
  return strips;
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

function correctForBias(h: Heap, state: i32, interval: i32): void {
  subtract(h, gyroBiasChange, state + GYRO_BIAS, interval + INTEGRATION_BIAS + GYRO_BIAS);
  subtract(h, accelBiasChange, state + ACCEL_BIAS, interval + INTEGRATION_BIAS + ACCEL_BIAS);
  for (let row = 0; row < IMU_ROWS; row++) {
    const byBias = interval + BIAS_JACOBIAN + 6 * row;
    h[biasEffect + row] = dot(h, byBias + GYRO_BIAS, gyroBiasChange) + dot(h, byBias + ACCEL_BIAS, accelBiasChange);
  }
  exp(h, deltaRotation, biasEffect);
  compose(h, deltaRotation, deltaRotation, interval + DELTA_ROTATION);
  add(h, deltaVelocity, interval + DELTA_VELOCITY, biasEffect + 3);
  add(h, deltaPosition, interval + DELTA_POSITION, biasEffect + 6);
}

function putJacobian(h: Heap, byBias: i32, t: f64): void {
  inverseJacobian(h, block, rotationError, LEFT);
  product(h, block, block, bodyFromWorld, 3);
  putBlock(h, ROTATION_ROWS + ATTITUDE, block, 3, -1);
  putBlock(h, ROTATION_ROWS + NEXT + ATTITUDE, block, 3, 1);
  inverseJacobian(h, block, rotationError, RIGHT);
  jacobian(h, biasTurnJacobian, biasEffect, LEFT);
  product(h, block, block, biasTurnJacobian, 3);
  product(h, block, block, byBias + GYRO_BIAS, 6);
  putBlock(h, ROTATION_ROWS + GYRO_BIAS, block, 3, -1);

  timesSkew(h, block, bodyFromWorld, worldVelocityGain);
  putBlock(h, VELOCITY_ROWS + ATTITUDE, block, 3, 1);
  putBlock(h, VELOCITY_ROWS + VELOCITY, bodyFromWorld, 3, -1);
  putBlock(h, VELOCITY_ROWS + NEXT + VELOCITY, bodyFromWorld, 3, 1);
  putBlock(h, VELOCITY_ROWS + GYRO_BIAS, byBias + 18 + GYRO_BIAS, 6, -1);
  putBlock(h, VELOCITY_ROWS + ACCEL_BIAS, byBias + 18 + ACCEL_BIAS, 6, -1);

  timesSkew(h, block, bodyFromWorld, worldPositionGain);
  putBlock(h, POSITION_ROWS + ATTITUDE, block, 3, 1);
  putBlock(h, POSITION_ROWS + VELOCITY, bodyFromWorld, 3, -t);
  putBlock(h, POSITION_ROWS + POSITION, bodyFromWorld, 3, -1);
  putBlock(h, POSITION_ROWS + NEXT + POSITION, bodyFromWorld, 3, 1);
  putBlock(h, POSITION_ROWS + GYRO_BIAS, byBias + 36 + GYRO_BIAS, 6, -1);
  putBlock(h, POSITION_ROWS + ACCEL_BIAS, byBias + 36 + ACCEL_BIAS, 6, -1);
}
