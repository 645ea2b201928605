// The normal equations of a chain of nodes, eliminated from the oldest on. Each factor touches two neighbouring states
// and a few slots, so only the front is ever dense, and the time is linear in the chain's length.
import { ATTITUDE, CHECKPOINT, COST, COVARIANCE, FORMER, FRONT, FRONT_SIZE, LOG_VOLUME } from "../layout";
import { NODE_SIZE, ORIENTATION } from "../layout";
import { PADDED_STATE, SLOT_CAPACITY, SLOT_COUNT, SLOT_PRODUCTS, STATE_SIZE, VALUES, VECTOR } from "../layout";
import { compose, exp, normalize } from "../maths/rotation";
import { set } from "../maths/vector";
import { addColumn, clear, copy, copyColumn, eliminate, Heap, substitute, toInt } from "../platform";
import { BY_BLOCK, RESIDUAL, STATE_PRODUCTS } from "../rows";
import { V0 as turn } from "../scratch";
import { evaluateInterval } from "./factors";
import { evaluatePrior, measureDifference, storePrior } from "./prior";
import { addProcessCost, eliminateProcesses, eliminationOf, processPanel, substituteProcesses } from "./process";

/** The rows that eliminated the state before `to`. */
export function statePanel(h: Heap, to: i32): i32 {
  const elimination = eliminationOf(h, to);
  return processPanel(h, elimination, toInt(h[elimination]));
}

/** Leaves the cost of `count` nodes at COST. The first must have a checkpoint, which stands for all before it. */
export function evaluateCost(h: Heap, first: i32, count: i32): void {
  const nodeSize = toInt(h[NODE_SIZE]);
  evaluatePrior(h, toInt(h[first + CHECKPOINT]), first, false);
  for (let to = first + nodeSize, end = first + count * nodeSize; to < end; to += nodeSize) {
    addProcessCost(h, to - nodeSize, to);
    evaluateInterval(h, to - nodeSize, to, false);
  }
}

/**
 * Linearises, eliminates all but the newest node, and renews the checkpoints on the way. False if the information is
 * not positive definite, or the cost not finite.
 */
export function eliminateOlder(h: Heap, first: i32, count: i32, damping: f64): bool {
  const nodeSize = toInt(h[NODE_SIZE]);
  const width = PADDED_STATE + toInt(h[FRONT_SIZE]);
  evaluatePrior(h, toInt(h[first + CHECKPOINT]), first, true);
  for (let to = first + nodeSize, end = first + count * nodeSize; to < end; to += nodeSize) {
    const from = to - nodeSize;
    copy(h, toInt(h[to + FORMER]), from, VALUES + toInt(h[SLOT_CAPACITY]));
    addProcessCost(h, from, to);
    if (!eliminateProcesses(h, from, to, eliminationOf(h, to), damping)) return false;
    evaluateInterval(h, from, to, true);
    const panel = statePanel(h, to);
    assemble(h, panel, damping);
    if (!eliminate(h, panel, STATE_SIZE, PADDED_STATE, width, toInt(h[FRONT]))) return false;
    addLogVolume(h, panel, STATE_SIZE, width);
    if (h[to + CHECKPOINT] != 0) storePrior(h, toInt(h[to + CHECKPOINT]), to);
  }
  return isFinite(h[COST]);
}

/** Moves the older state from the front into its panel, gives its place to the newer, and adds the interval's sums. */
function assemble(h: Heap, panel: i32, damping: f64): void {
  const size = toInt(h[FRONT_SIZE]);
  const slots = toInt(h[SLOT_COUNT]);
  const slotSums = toInt(h[SLOT_PRODUCTS]);
  const width = PADDED_STATE + size;
  for (let i = 0; i < STATE_SIZE; i++) {
    const older = panel + i * width;
    const newer = toInt(h[FRONT]) + i * size;
    const olderSums = STATE_PRODUCTS + i * BY_BLOCK;
    const newerSums = olderSums + STATE_SIZE * BY_BLOCK;
    clear(h, older, PADDED_STATE);
    copy(h, older + PADDED_STATE, newer, size);
    // @unroll
    for (let j = 0; j < STATE_SIZE; j++) {
      h[older + j] = h[newer + j] + h[olderSums + j];
      h[older + PADDED_STATE + j] = h[olderSums + STATE_SIZE + j];
      h[newer + j] = h[newerSums + STATE_SIZE + j];
    }
    addColumn(h, older + PADDED_STATE + STATE_SIZE, 1, slotSums + i, BY_BLOCK, slots);
    copyColumn(h, newer + STATE_SIZE, slotSums + STATE_SIZE + i, BY_BLOCK, slots);
    h[older + i] += damping;
    h[older + width - 1] += h[olderSums + RESIDUAL];
    h[newer + size - 1] = h[newerSums + RESIDUAL];
  }
  addColumn(h, toInt(h[FRONT]) + STATE_SIZE * size + size - 1, size, slotSums + RESIDUAL, BY_BLOCK, slots);
}

function addLogVolume(h: Heap, panel: i32, rows: i32, width: i32): void {
  let inverse: f64 = 1;
  for (let i = 1; i <= rows; i++, panel += width + 1) {
    inverse *= h[panel];
    // A longer product could leave the range of a double.
    if ((i & 15) != 0 && i != rows) continue;
    h[LOG_VOLUME] -= Math.log(inverse);
    inverse = 1;
  }
}

/** Leaves the whole Cholesky factor in the panels and the front. False if there is none. */
export function factorize(h: Heap, first: i32, count: i32, damping: f64): bool {
  if (!eliminateOlder(h, first, count, damping)) return false;
  const size = toInt(h[FRONT_SIZE]);
  const front = toInt(h[FRONT]);
  const used = STATE_SIZE + toInt(h[SLOT_COUNT]);
  for (let i = 0; i < used; i++) h[front + i * size + i] += damping;
  if (!eliminate(h, front, used, size, size, front)) return false;
  addLogVolume(h, front, used, size);
  return true;
}

/** After `factorize`: moves every node by the Gauss-Newton step. Returns the fall in cost that it foresees. */
export function substituteAndRetract(h: Heap, first: i32, count: i32, damping: f64): f64 {
  const size = toInt(h[FRONT_SIZE]);
  const nodeSize = toInt(h[NODE_SIZE]);
  const increments = toInt(h[VECTOR]) + PADDED_STATE;
  clear(h, increments, size);
  h[increments + size - 1] = 1;
  let gain = substitute(h, toInt(h[FRONT]), STATE_SIZE + toInt(h[SLOT_COUNT]), size, increments);
  for (let to = first + (count - 1) * nodeSize; to > first; to -= nodeSize) {
    if (endsSharedRun(h, to)) {
      copy(h, toInt(h[COVARIANCE]), increments, size);
      restoreRows(h, to, damping);
      copy(h, increments, toInt(h[COVARIANCE]), size);
    }
    retract(h, to, increments);
    gain += substituteInterval(h, to);
  }
  retract(h, first, increments);
  return 0.5 * gain;
}

function endsSharedRun(h: Heap, to: i32): bool {
  return h[to + CHECKPOINT] != 0 && h[to - toInt(h[NODE_SIZE]) + CHECKPOINT] == 0;
}

/** On the way back, makes the rows of the run that ends at `to` again, if a later run has taken their room. */
export function restoreRows(h: Heap, to: i32, damping: f64): void {
  if (!endsSharedRun(h, to)) return;
  const nodeSize = toInt(h[NODE_SIZE]);
  let count = 2;
  while (h[to - (count - 1) * nodeSize + CHECKPOINT] == 0) count++;
  eliminateOlder(h, to - (count - 1) * nodeSize, count, damping);
}

/** Turns the increments of `to` into those of the node before. */
function substituteInterval(h: Heap, to: i32): f64 {
  const older = toInt(h[VECTOR]);
  const increments = older + PADDED_STATE;
  clear(h, older, PADDED_STATE);
  const gain = substitute(h, statePanel(h, to), STATE_SIZE, PADDED_STATE + toInt(h[FRONT_SIZE]), older);
  // @unroll
  for (let i = 0; i < STATE_SIZE; i++) h[increments + i] = h[older + i];
  return gain + substituteProcesses(h, to, eliminationOf(h, to), increments);
}

/** Brings the node before `to` up to date with it, by the rows that were kept from an earlier solve. */
export function catchUp(h: Heap, to: i32): void {
  const size = toInt(h[FRONT_SIZE]);
  const increments = toInt(h[VECTOR]) + PADDED_STATE;
  const from = to - toInt(h[NODE_SIZE]);
  clear(h, increments, size);
  h[increments + size - 1] = 1;
  measureDifference(h, toInt(h[to + CHECKPOINT]), to, increments);
  substituteInterval(h, to);
  restoreNode(h, from, toInt(h[to + FORMER]));
  retract(h, from, increments);
}

/** Takes the state and the values from a copy. */
export function restoreNode(h: Heap, node: i32, saved: i32): void {
  // @unroll
  for (let i = 0; i < STATE_SIZE; i++) h[node + i] = h[saved + i];
  copy(h, node + ORIENTATION, saved + ORIENTATION, 4);
  copy(h, node + VALUES, saved + VALUES, toInt(h[SLOT_CAPACITY]));
}

function retract(h: Heap, node: i32, increments: i32): void {
  // @unroll
  for (let i = 0; i < STATE_SIZE; i++) h[node + i] += h[increments + i];
  set(h, node + ATTITUDE, 0, 0, 0);
  exp(h, turn, increments + ATTITUDE);
  compose(h, node + ORIENTATION, turn, node + ORIENTATION);
  normalize(h, node + ORIENTATION);
  for (let i = 0, end = toInt(h[SLOT_COUNT]); i < end; i++) h[node + VALUES + i] += h[increments + STATE_SIZE + i];
}
