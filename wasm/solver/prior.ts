// What the marginalised nodes knew of the oldest one: ½ [d 1] A [d 1]ᵀ, where d is its difference from the centre at
// which A was formed, and Log(R R₀ᵀ) for the attitude. A prior is that centre, a node's state and values, and then A:
// the upper triangle of a square that has room for every slot, with the constant in its last column.
import { ATTITUDE, CHECKPOINT, COST, FRONT, FRONT_SIZE, ORIENTATION, POSITION, SLOT_CAPACITY } from "../layout";
import { IS_ADRIFT, IS_TILT_LOOSE, VELOCITY } from "../layout";
import { LOG_VOLUME, NODE_SIZE, OTHER_VECTOR, PAST_VOLUME, SLOT_COUNT, STATE_SIZE, VALUES, VECTOR } from "../layout";
import { combineRows } from "../maths/matrix";
import { inverseJacobian, LEFT, log, timesInverse } from "../maths/rotation";
import { dot, set, subtract } from "../maths/vector";
import { addMultiple, clear, copy, dotProduct, Heap, toInt } from "../platform";
import { M0 as byAttitude, V0 as work, V1 as shift } from "../scratch";

function matrixOf(h: Heap, prior: i32): i32 {
  return prior + VALUES + toInt(h[SLOT_CAPACITY]);
}

/** A's side, which is even, as the capacity is. */
function strideOf(h: Heap): i32 {
  return STATE_SIZE + toInt(h[SLOT_CAPACITY]) + 1;
}

/** Sets COST to the prior's. With `full` it also becomes the front. */
export function evaluatePrior(h: Heap, prior: i32, node: i32, full: bool): void {
  const size = toInt(h[FRONT_SIZE]);
  const used = STATE_SIZE + toInt(h[SLOT_COUNT]);
  const stride = strideOf(h);
  const matrix = matrixOf(h, prior);
  const difference = toInt(h[VECTOR]);
  const gradient = toInt(h[OTHER_VECTOR]);
  const even = (used + 1) & -2;
  h[difference + even - 1] = 0;
  measureDifference(h, prior, node, difference);
  clear(h, gradient, even);
  let twiceCost = h[matrix + stride * stride - 1];
  for (let i = 0; i < used; i++) {
    const row = matrix + i * stride;
    const pairs = (i + 2) & -2;
    let across = dotProduct(h, row + pairs, difference + pairs, even - pairs) + h[row + stride - 1];
    if (pairs > i + 1) across += h[row + i + 1] * h[difference + i + 1];
    twiceCost += (2 * across + h[row + i] * h[difference + i]) * h[difference + i];
    if (!full) continue;
    h[gradient + i] += across + h[row + i] * h[difference + i];
    if (pairs > i + 1) h[gradient + i + 1] += h[row + i + 1] * h[difference + i];
    addMultiple(h, gradient + pairs, row + pairs, even - pairs, h[difference + i]);
  }
  h[COST] = 0.5 * twiceCost;
  if (!full) return;

  const front = toInt(h[FRONT]);
  clear(h, front, size * size);
  for (let i = 0; i < used; i++) {
    const first = i & -2;
    copy(h, front + i * size + first, matrix + i * stride + first, (used & -2) - first);
    h[front + i * size + used - 1] = h[matrix + i * stride + used - 1];
    h[front + i * size + size - 1] = h[gradient + i];
  }
  h[LOG_VOLUME] = h[prior + PAST_VOLUME];
  carryAttitude(h, front, size, difference);
  if (h[IS_ADRIFT] != 0) {
    carryHeading(h, front, size, used, difference, VELOCITY, 1);
    carryHeading(h, front, size, used, difference, POSITION, 1);
  }
  // A difference of attitude is a logarithm, which turns half as far.
  if (h[IS_TILT_LOOSE] != 0) carryHeading(h, front, size, used, difference, ATTITUDE, 0.5);
}

/**
 * A turn of the whole path moves a part of the state by where it now is, and not by where it was when the prior was
 * formed. Without this shear, as in an invariant Kalman filter, the two would seem to measure that turn.
 */
function carryHeading(h: Heap, front: i32, size: i32, used: i32, difference: i32, part: i32, share: f64): void {
  const heading = ATTITUDE + 2;
  for (let axis = 0; axis < 2; axis++) {
    const other = part + axis;
    const gain = share * (axis == 0 ? h[difference + part + 1] : -h[difference + part]);
    const across = h[upper(front, size, heading, other)];
    for (let i = 0; i < used; i++)
      if (i != heading) h[upper(front, size, heading, i)] += gain * h[upper(front, size, other, i)];
    h[front + heading * (size + 1)] += gain * (2 * across + gain * h[front + other * (size + 1)]);
    h[front + heading * size + size - 1] += gain * h[front + other * size + size - 1];
  }
}

function upper(square: i32, size: i32, i: i32, j: i32): i32 {
  return square + (i < j ? i * size + j : j * size + i);
}

/** In the front's order. */
export function measureDifference(h: Heap, prior: i32, node: i32, difference: i32): void {
  // @unroll
  for (let i = 0; i < STATE_SIZE; i++) h[difference + i] = h[node + i] - h[prior + i];
  timesInverse(h, work, node + ORIENTATION, prior + ORIENTATION);
  log(h, difference + ATTITUDE, work);
  for (let i = 0, count = toInt(h[SLOT_COUNT]); i < count; i++) {
    h[difference + STATE_SIZE + i] = h[node + VALUES + i] - h[prior + VALUES + i];
  }
}

/** From the centre of the node's checkpoint: the greater of its shift, m, and its turn, rad. */
export function movedSinceLinearized(h: Heap, node: i32): f64 {
  const centre = toInt(h[node + CHECKPOINT]);
  subtract(h, shift, node + POSITION, centre + POSITION);
  timesInverse(h, work, node + ORIENTATION, centre + ORIENTATION);
  return Math.sqrt(Math.max(dot(h, shift, shift), 4 * dot(h, work + 1, work + 1)));
}

/** From the attitude's difference to the attitude itself. */
function carryAttitude(h: Heap, front: i32, size: i32, difference: i32): void {
  inverseJacobian(h, byAttitude, difference + ATTITUDE, LEFT);
  const own = front + ATTITUDE * (size + 1);
  h[own + size] = h[own + 1];
  h[own + 2 * size] = h[own + 2];
  h[own + 2 * size + 1] = h[own + size + 2];
  for (let i = 0; i < ATTITUDE + 3; i++) {
    combineRows(h, front + i * size + ATTITUDE, front + i * size + ATTITUDE, byAttitude, 3);
  }
  for (let top = own, end = top + size - ATTITUDE; top < end; top++) {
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
  h[prior + PAST_VOLUME] = h[LOG_VOLUME];
  for (let i = 0; i < used; i++) {
    const first = i & -2;
    copy(h, matrix + i * stride + first, front + i * size + first, (used & -2) - first);
    h[matrix + i * stride + used - 1] = h[front + i * size + used - 1];
    h[matrix + i * stride + last] = h[front + i * size + size - 1];
  }
  h[matrix + last * stride + last] = h[front + size * size - 1] + 2 * h[COST];
}

/** Clears the entries of A that have faded towards the subnormal numbers. */
export function dropNegligible(h: Heap, prior: i32): void {
  const stride = strideOf(h);
  for (let i = 0, row = matrixOf(h, prior); i < stride; i++, row += stride) {
    for (let at = row + i; at < row + stride; at++) if (Math.abs(h[at]) < 1e-100) h[at] = 0;
  }
}

/** Adds to the checkpoints of `count` nodes the belief that a slot is `value`. */
export function holdInCheckpoints(h: Heap, first: i32, count: i32, slot: i32, value: f64, information: f64): void {
  const stride = strideOf(h);
  for (let i = 0; i < count; i++) {
    const prior = toInt(h[first + i * toInt(h[NODE_SIZE]) + CHECKPOINT]);
    const row = matrixOf(h, prior) + (STATE_SIZE + slot) * stride;
    const miss = h[prior + VALUES + slot] - value;
    h[row + STATE_SIZE + slot] += information;
    h[row + stride - 1] += information * miss;
    h[matrixOf(h, prior) + stride * stride - 1] += information * miss * miss;
  }
}
