// One odometry's displacement Δp, ΔR over an interval, in the body frame at its start. Its scale correction is k, and τ
// is how far the estimate of its time offset has moved since it was sampled:
//   translation  Rᵀ (p' - p) - Δp - τ Δṗ - k trend + fault axes × fault
//   rotation     Log(Rᵀ R' ΔRᵀ) - τ Δω + turn bias × bias axis
import { IS_ADRIFT, IS_STILL, NO_SLOT, ORIENTATION, POSITION } from "../layout";
import { product, putBlock, putWeightedColumn, timesSkew, transform, weighRows } from "../maths/matrix";
import { inverseJacobian, inverseTimes, LEFT, log, timesInverse, toInverseMatrix } from "../maths/rotation";
import { addScaled, set, subtract } from "../maths/vector";
import { addMountError } from "../mount";
import { Heap } from "../platform";
import { blockValue, BY_ATTITUDE, BY_BLOCK, BY_NEXT_ATTITUDE, BY_NEXT_POSITION, BY_POSITION } from "../rows";
import { RESIDUAL, ROW } from "../rows";
import { M0 as bodyFromWorld, M1 as block, V0 as travel, V1 as turnError, V2 as error } from "../scratch";
import { KEPT0 as turn, KEPT1 as weights } from "../scratch";

export const TIME_OFFSET = 0;
export const SCALE = 1;
export const TURN_BIAS = 2;
/** A velocity that it reads too much. */
export const FAULT = 3;
/** A small turn and shift of its mount, in the body's axes. They add θ × Δp + s × Δω to Δp, and θ × Δω to Δω. */
export const MOUNT_TURN = 6;
export const MOUNT_SHIFT = 9;
export const BLOCK_VALUES = 12;
export const TRANSLATION = 12;
export const ROTATION = 15;
/** The time offset that it was sampled with, and how its translation and rotation change with that offset. */
export const SAMPLED_OFFSET = 19;
export const TRANSLATION_RATE = 20;
export const ROTATION_RATE = 23;
/** The translation that a scale error acts on, taken from the prediction so that it shares no noise. */
export const TREND = 26;
/** One over the sigma of each axis. */
export const TRANSLATION_WEIGHTS = 29;
export const ROTATION_WEIGHTS = 32;
/** The turn that it reads too much for each unit of its bias. */
export const BIAS_AXIS = 35;
/** 3 by 3: the translation that it reads too much for a unit of each part of its fault. */
export const FAULT_AXES = 38;
export const SIZE = 47;
export const PARTS = 2;
export const PART_ROWS = 3;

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
  toInverseMatrix(h, bodyFromWorld, from + ORIENTATION);
  subtract(h, travel, to + POSITION, from + POSITION);
  for (let i = 0; i < count; i++) {
    const record = first + i * stride;
    const shift = blockValue(h, to, record + TIME_OFFSET) - h[record + SAMPLED_OFFSET];
    translationRows(h, to, record, shift, rows + 6 * i * ROW, full);
    rotationRows(h, from, to, record, shift, rows + (6 * i + 3) * ROW, full);
    if (h[record + MOUNT_TURN] != NO_SLOT) moveMount(h, to, record, rows + 6 * i * ROW);
  }
}

function moveMount(h: Heap, to: i32, record: i32, top: i32): void {
  log(h, turn, record + ROTATION);
  for (let axis = 0; axis < 3; axis++) {
    const row = top + axis * ROW;
    set(h, weights, 0, 0, 0);
    h[weights + axis] = h[record + TRANSLATION_WEIGHTS + axis];
    addMountError(h, row, to, record, MOUNT_TURN, record + TRANSLATION, weights, -1);
    addMountError(h, row, to, record, MOUNT_SHIFT, turn, weights, -1);
    h[weights + axis] = h[record + ROTATION_WEIGHTS + axis];
    addMountError(h, row + 3 * ROW, to, record, MOUNT_TURN, turn, weights, -1);
  }
}

/** @inline */
function translationRows(h: Heap, to: i32, record: i32, shift: f64, top: i32, full: bool): void {
  transform(h, error, bodyFromWorld, travel);
  subtract(h, error, error, record + TRANSLATION);
  addScaled(h, error, error, record + TRANSLATION_RATE, -shift);
  addScaled(h, error, error, record + TREND, -blockValue(h, to, record + SCALE));
  // @unroll
  for (let i = 0; i < 3; i++)
    addScaled(h, error, error, record + FAULT_AXES + 3 * i, blockValue(h, to, record + FAULT + i));
  putWeightedColumn(h, top + RESIDUAL, record + TRANSLATION_WEIGHTS, error, 1);
  if (full) {
    weighRows(h, block, record + TRANSLATION_WEIGHTS, bodyFromWorld);
    putBlock(h, top + BY_POSITION, block, 3, -1);
    putBlock(h, top + BY_NEXT_POSITION, block, 3, 1);
    timesSkew(h, block, block, travel);
    putBlock(h, top + BY_ATTITUDE, block, 3, h[to + IS_STILL] != 0 && h[IS_ADRIFT] == 0 ? 0 : 1);
    putWeightedColumn(h, top + BY_BLOCK + TIME_OFFSET, record + TRANSLATION_WEIGHTS, record + TRANSLATION_RATE, -1);
    putWeightedColumn(h, top + BY_BLOCK + SCALE, record + TRANSLATION_WEIGHTS, record + TREND, -1);
    // @unroll
    for (let i = 0; i < 3; i++)
      putWeightedColumn(h, top + BY_BLOCK + FAULT + i, record + TRANSLATION_WEIGHTS, record + FAULT_AXES + 3 * i, 1);
  }
}

/** @inline */
function rotationRows(h: Heap, from: i32, to: i32, record: i32, shift: f64, top: i32, full: bool): void {
  inverseTimes(h, error, from + ORIENTATION, to + ORIENTATION);
  timesInverse(h, error, error, record + ROTATION);
  log(h, turnError, error);
  addScaled(h, error, turnError, record + ROTATION_RATE, -shift);
  addScaled(h, error, error, record + BIAS_AXIS, blockValue(h, to, record + TURN_BIAS));
  putWeightedColumn(h, top + RESIDUAL, record + ROTATION_WEIGHTS, error, 1);
  if (full) {
    inverseJacobian(h, block, turnError, LEFT);
    product(h, block, block, bodyFromWorld, 3);
    weighRows(h, block, record + ROTATION_WEIGHTS, block);
    putBlock(h, top + BY_ATTITUDE, block, 3, -1);
    putBlock(h, top + BY_NEXT_ATTITUDE, block, 3, 1);
    putWeightedColumn(h, top + BY_BLOCK + TIME_OFFSET, record + ROTATION_WEIGHTS, record + ROTATION_RATE, -1);
    putWeightedColumn(h, top + BY_BLOCK + TURN_BIAS, record + ROTATION_WEIGHTS, record + BIAS_AXIS, 1);
  }
}
