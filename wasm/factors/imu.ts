// The IMU factor. With R, v and p at the interval's start, and ΔR, Δv and Δp corrected for the biases b:
//   rotation  Log(Rᵀ R' ΔR(b)ᵀ)
//   velocity  Rᵀ (v' - v - g t) - Δv(b)
//   position  Rᵀ (p' - p - v t - g t² / 2) - Δp(b)
import { GRAVITY, IS_ADRIFT, IS_STILL, NO_SLOT, ORIENTATION, POSITION, STEP_SECONDS, VELOCITY } from "../layout";
import { combineRows, product, transform } from "../maths/matrix";
import { compose, exp, inverseJacobian, inverseTimes, jacobian, LEFT, log, RIGHT } from "../maths/rotation";
import { timesInverse, toInverseMatrix } from "../maths/rotation";
import { add, addScaled, copyVector, cross, dot, scale, set, subtract } from "../maths/vector";
import { addMountError } from "../mount";
import { Heap } from "../platform";
import {
  blockValue,
  blockVector,
  BY_ATTITUDE,
  BY_BLOCK,
  BY_NEXT_ATTITUDE,
  BY_NEXT_POSITION,
  BY_NEXT_VELOCITY,
} from "../rows";
import { BY_POSITION, BY_VELOCITY, RESIDUAL, ROW } from "../rows";
import { KEPT0 as bodyFromWorld, KEPT1 as turnByAttitude, KEPT2 as turnByGyroBias, KEPT3 } from "../scratch";
import { M0 as biasEffect, M1 as error, M2 as block, M3 as otherBlock } from "../scratch";
import { V0 as deltaRotation, V1 as deltaVelocity, V2 as deltaPosition, V7 as work } from "../scratch";
import { V3 as gyroBiasChange, V4 as accelBiasChange, V5 as byGyroBias, V6 as byAccelBias } from "../scratch";
import { V8 as byVelocity, V9 as byPosition, V10 as byAttitude } from "../scratch";

export const GYRO_BIAS = 0;
export const ACCEL_BIAS = 3;
/** Further biases: of the gyro about the vertical, and of the accelerometer along two level axes. */
export const FAULT = 6;
/** A small turn of its mount, about the body's axes. */
export const MOUNT_TURN = 9;
export const BLOCK_VALUES = 12;
/** The biases that the samples were summed with. */
export const SUMMED_GYRO_BIAS = 12;
export const SUMMED_ACCEL_BIAS = 15;
export const DELTA_ROTATION = 18;
export const DELTA_VELOCITY = 22;
export const DELTA_POSITION = 25;
/** 9 by 6: rotation, velocity and position by the two biases. */
export const BIAS_JACOBIAN = 28;
/** 9 by 9, lower triangular: the inverse of the covariance's Cholesky factor. */
export const WHITENER = 82;
/** Those three, in the body's axes. */
export const FAULT_AXES = 163;
export const SIZE = 172;
export const PARTS = 3;
export const PART_ROWS = 3;

const ROTATION_ERROR = 0;
const VELOCITY_ERROR = 3;
const POSITION_ERROR = 6;
const turn = KEPT3;
const worldVelocityGain = KEPT3;
const worldPositionGain = KEPT3 + 4;

export function evaluate(
  h: Heap,
  from: i32,
  to: i32,
  first: i32,
  count: i32,
  stride: i32,
  rows: i32,
  full: bool,
): void {
  for (let i = 0; i < count; i++) {
    const record = first + i * stride;
    evaluateOne(h, from, to, record, rows + 9 * i * ROW, full);
    if (h[record + MOUNT_TURN] != NO_SLOT) turnMount(h, to, record, rows + 9 * i * ROW);
  }
}

function turnMount(h: Heap, to: i32, record: i32, rows: i32): void {
  log(h, turn, record + DELTA_ROTATION);
  for (let i = 0; i < 9; i++) {
    const weights = record + WHITENER + 9 * i;
    const row = rows + i * ROW;
    addMountError(h, row, to, record, MOUNT_TURN, turn, weights + ROTATION_ERROR, -1);
    if (i >= VELOCITY_ERROR)
      addMountError(h, row, to, record, MOUNT_TURN, record + DELTA_VELOCITY, weights + VELOCITY_ERROR, -1);
    if (i >= POSITION_ERROR)
      addMountError(h, row, to, record, MOUNT_TURN, record + DELTA_POSITION, weights + POSITION_ERROR, -1);
  }
}

function evaluateOne(h: Heap, from: i32, to: i32, record: i32, rows: i32, full: bool): void {
  const t = h[STEP_SECONDS];
  correctForBias(h, to, record);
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

  // @unroll
  for (let i = 0; i < 9; i++) {
    let whitened = h[record + WHITENER + 10 * i] * h[error + i];
    // @unroll
    for (let k = 0; k < i; k++) whitened += h[record + WHITENER + 9 * i + k] * h[error + k];
    h[rows + i * ROW + RESIDUAL] = whitened;
  }
  if (!full) return;

  if (h[to + IS_STILL] != 0 && h[IS_ADRIFT] == 0) {
    set(h, worldVelocityGain, 0, 0, h[worldVelocityGain + 2]);
    set(h, worldPositionGain, 0, 0, h[worldPositionGain + 2]);
  }
  inverseJacobian(h, block, error + ROTATION_ERROR, LEFT);
  product(h, turnByAttitude, block, bodyFromWorld, 3);
  inverseJacobian(h, block, error + ROTATION_ERROR, RIGHT);
  jacobian(h, otherBlock, biasEffect + ROTATION_ERROR, LEFT);
  product(h, block, block, otherBlock, 3);
  product(h, turnByGyroBias, block, record + BIAS_JACOBIAN + GYRO_BIAS, 6);
  for (let i = 0; i < 9; i++)
    putRow(h, rows + i * ROW, i, record + WHITENER + 9 * i, record + BIAS_JACOBIAN, record + FAULT_AXES, t);
}

/**
 * The derivative of one whitened residual, weights · error. The whitener is lower triangular, so the first three rows
 * hold no velocity error, and only the last three hold the position's.
 * @inline
 */
function putRow(h: Heap, row: i32, index: i32, weights: i32, biasJacobian: i32, faultAxes: i32, t: f64): void {
  combineRows(h, work, weights + ROTATION_ERROR, turnByAttitude, 3);
  copyVector(h, row + BY_NEXT_ATTITUDE, work);
  scale(h, byAttitude, work, -1);
  combineRows(h, byGyroBias, weights + ROTATION_ERROR, turnByGyroBias, 3);
  if (index >= VELOCITY_ERROR) {
    set(h, byAccelBias, 0, 0, 0);
    addGain(h, byVelocity, weights + VELOCITY_ERROR, worldVelocityGain, biasJacobian + 6 * VELOCITY_ERROR);
    copyVector(h, row + BY_NEXT_VELOCITY, byVelocity);
    if (index >= POSITION_ERROR) {
      addGain(h, byPosition, weights + POSITION_ERROR, worldPositionGain, biasJacobian + 6 * POSITION_ERROR);
      copyVector(h, row + BY_NEXT_POSITION, byPosition);
      scale(h, row + BY_POSITION, byPosition, -1);
      addScaled(h, byVelocity, byVelocity, byPosition, t);
    }
    scale(h, row + BY_VELOCITY, byVelocity, -1);
    scale(h, row + BY_BLOCK + ACCEL_BIAS, byAccelBias, -1);
    h[row + BY_BLOCK + FAULT + 1] = -dot(h, byAccelBias, faultAxes + 3);
    h[row + BY_BLOCK + FAULT + 2] = -dot(h, byAccelBias, faultAxes + 6);
  }
  copyVector(h, row + BY_ATTITUDE, byAttitude);
  scale(h, row + BY_BLOCK + GYRO_BIAS, byGyroBias, -1);
  h[row + BY_BLOCK + FAULT] = -dot(h, byGyroBias, faultAxes);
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

/** Leaves ΔR, Δv and Δp in V0, V1 and V2. @inline */
export function correctForBias(h: Heap, to: i32, record: i32): void {
  blockVector(h, gyroBiasChange, to, record + GYRO_BIAS);
  blockVector(h, accelBiasChange, to, record + ACCEL_BIAS);
  addScaled(h, gyroBiasChange, gyroBiasChange, record + FAULT_AXES, blockValue(h, to, record + FAULT));
  addScaled(h, accelBiasChange, accelBiasChange, record + FAULT_AXES + 3, blockValue(h, to, record + FAULT + 1));
  addScaled(h, accelBiasChange, accelBiasChange, record + FAULT_AXES + 6, blockValue(h, to, record + FAULT + 2));
  subtract(h, gyroBiasChange, gyroBiasChange, record + SUMMED_GYRO_BIAS);
  subtract(h, accelBiasChange, accelBiasChange, record + SUMMED_ACCEL_BIAS);
  // @unroll
  for (let row = 0; row < 9; row++) {
    const byBias = record + BIAS_JACOBIAN + 6 * row;
    h[biasEffect + row] = dot(h, byBias + GYRO_BIAS, gyroBiasChange) + dot(h, byBias + ACCEL_BIAS, accelBiasChange);
  }
  exp(h, deltaRotation, biasEffect + ROTATION_ERROR);
  compose(h, deltaRotation, deltaRotation, record + DELTA_ROTATION);
  add(h, deltaVelocity, record + DELTA_VELOCITY, biasEffect + VELOCITY_ERROR);
  add(h, deltaPosition, record + DELTA_POSITION, biasEffect + POSITION_ERROR);
}
