// What the marginalised nodes knew of the oldest one: ½ [d 1] A [d 1]ᵀ, where d is its difference from the centre at
// which A was formed, and Log(R R₀ᵀ) for the attitude. A prior is that centre, a node's state and values, and then A:
// a symmetric square that has room for every slot, with the constant in its last row and column.
import { ATTITUDE, COST, FRONT, FRONT_SIZE, ORIENTATION, SLOT_CAPACITY, SLOT_COUNT } from "../layout";
import { STATE_SIZE, VALUES, VECTOR } from "../layout";
import { combineRows } from "../maths/matrix";
import { inverseJacobian, LEFT, log, timesInverse } from "../maths/rotation";
import { set } from "../maths/vector";
import { clear, copy, dotProduct, Heap, toInt } from "../platform";
import { M0 as byAttitude, V0 as work } from "../scratch";

/** Couplings that only ever fade are cut off here, before they slow the processor as subnormal numbers. */
const NEGLIGIBLE: f64 = 1e-100;

function matrixOf(h: Heap, prior: i32): i32 {
  return prior + VALUES + toInt(h[SLOT_CAPACITY]);
}

/** A's side, which is even, as the capacity is. */
function strideOf(h: Heap): i32 {
  return STATE_SIZE + toInt(h[SLOT_CAPACITY]) + 1;
}

/** Adds the prior's cost. With `full` it also becomes the front. */
export function evaluatePrior(h: Heap, prior: i32, node: i32, full: bool): void {
  const size = toInt(h[FRONT_SIZE]);
  const used = STATE_SIZE + toInt(h[SLOT_COUNT]);
  const stride = strideOf(h);
  const matrix = matrixOf(h, prior);
  const difference = toInt(h[VECTOR]);
  const front = toInt(h[FRONT]);
  const even = (used + 1) & -2;
  measureDifference(h, prior, node, difference, even);
  if (full) clear(h, front, size * size);
  let twiceCost = h[matrix + stride * stride - 1];
  for (let i = 0; i < used; i++) {
    const row = matrix + i * stride;
    const gradient = dotProduct(h, row, difference, even) + h[row + stride - 1];
    twiceCost += (gradient + h[row + stride - 1]) * h[difference + i];
    if (!full) continue;
    copy(h, front + i * size, row, used & -2);
    h[front + i * size + used - 1] = h[row + used - 1];
    h[front + i * size + size - 1] = gradient;
  }
  h[COST] += 0.5 * twiceCost;
  if (full) carryAttitude(h, front, size, difference);
}

function measureDifference(h: Heap, prior: i32, node: i32, difference: i32, length: i32): void {
  h[difference + length - 1] = 0;
  // @unroll
  for (let i = 0; i < STATE_SIZE; i++) h[difference + i] = h[node + i] - h[prior + i];
  timesInverse(h, work, node + ORIENTATION, prior + ORIENTATION);
  log(h, difference + ATTITUDE, work);
  for (let i = 0, count = toInt(h[SLOT_COUNT]); i < count; i++) {
    h[difference + STATE_SIZE + i] = h[node + VALUES + i] - h[prior + VALUES + i];
  }
}

/** From the attitude's difference to the attitude itself. */
function carryAttitude(h: Heap, front: i32, size: i32, difference: i32): void {
  inverseJacobian(h, byAttitude, difference + ATTITUDE, LEFT);
  for (let i = 0; i < STATE_SIZE; i++) {
    combineRows(h, front + i * size + ATTITUDE, front + i * size + ATTITUDE, byAttitude, 3);
  }
  for (let top = front + ATTITUDE * size, end = top + size; top < end; top++) {
    set(h, work, h[top], h[top + size], h[top + 2 * size]);
    combineRows(h, work, work, byAttitude, 3);
    // @unroll
    for (let i = 0; i < 3; i++) h[top + i * size] = h[work + i];
  }
}

/** Makes the front the prior, centred on `node`. Its constant carries the cost, so that windows stay comparable. */
export function storePrior(h: Heap, prior: i32, node: i32): void {
  const size = toInt(h[FRONT_SIZE]);
  const used = STATE_SIZE + toInt(h[SLOT_COUNT]);
  const stride = strideOf(h);
  const matrix = matrixOf(h, prior);
  const front = toInt(h[FRONT]);
  const last = stride - 1;
  copy(h, prior, node, matrix - prior);
  for (let i = 0; i < used; i++) {
    for (let j = i; j < used; j++) {
      const value: f64 = Math.abs(h[front + i * size + j]) < NEGLIGIBLE ? 0 : h[front + i * size + j];
      h[matrix + i * stride + j] = value;
      h[matrix + j * stride + i] = value;
    }
    h[matrix + i * stride + last] = h[front + i * size + size - 1];
    h[matrix + last * stride + i] = h[front + i * size + size - 1];
  }
  h[matrix + last * stride + last] = h[front + size * size - 1] + 2 * h[COST];
}
