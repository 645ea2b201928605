// Covariances from the Cholesky factor, one node at a time from the newest back. COVARIANCE is ordered as a state's
// panel is: the state before the node in hand, and then that node.
import { COVARIANCE, ELIMINATION, FRONT, FRONT_SIZE, LANE_BLOCK_VALUES, NO_SLOT, OTHER_VECTOR } from "../layout";
import { PADDED_STATE, SLOT_COUNT, STATE_SIZE, STRIP, VECTOR } from "../layout";
import { addMultiple, clear, copy, Heap, invert, toInt } from "../platform";
import { BY_BLOCK, RESIDUAL, ROW, ROWS } from "../rows";
import { statePanel } from "./chain";
import { backwardShare, movingSlot, processPanel } from "./process";

function diagonalAt(h: Heap, index: i32): i32 {
  return toInt(h[COVARIANCE]) + index * (PADDED_STATE + toInt(h[FRONT_SIZE]) + 1);
}

/** Straight after a solve: takes the newest node in hand. */
export function invertNewest(h: Heap): void {
  const size = toInt(h[FRONT_SIZE]);
  const width = PADDED_STATE + size;
  clear(h, toInt(h[COVARIANCE]), width * width);
  invert(h, toInt(h[FRONT]), STATE_SIZE + toInt(h[SLOT_COUNT]), size, diagonalAt(h, PADDED_STATE), width);
}

/** Adds the state before `to`, the node in hand. */
export function invertInterval(h: Heap, to: i32): void {
  const width = PADDED_STATE + toInt(h[FRONT_SIZE]);
  invert(h, statePanel(h, to), STATE_SIZE, width, diagonalAt(h, 0), width);
}

/** After `invertInterval`: takes the node before `to` in hand. */
export function stepBack(h: Heap, to: i32): void {
  const size = toInt(h[FRONT_SIZE]);
  const width = PADDED_STATE + size;
  const node = diagonalAt(h, PADDED_STATE);
  for (let i = 0; i < STATE_SIZE; i++) {
    const older = toInt(h[COVARIANCE]) + i * width;
    copy(h, node + i * width, older + PADDED_STATE, size);
    // @unroll
    for (let j = 0; j < STATE_SIZE; j++) h[node + i * width + j] = h[older + j];
    for (let j = STATE_SIZE; j < size; j++) h[node + j * width + i] = h[node + i * width + j];
  }
  const elimination = toInt(h[to + ELIMINATION]);
  const moving = toInt(h[elimination]);
  for (let first = (moving - 1) & -STRIP; first >= 0; first -= STRIP) {
    undoProcesses(h, to, elimination, first, moving - first < STRIP ? moving - first : STRIP);
  }
}

/** The earlier values are a share of the later ones, plus the noises that a strip eliminated. */
function undoProcesses(h: Heap, to: i32, elimination: i32, first: i32, rows: i32): void {
  const size = toInt(h[FRONT_SIZE]);
  const width = PADDED_STATE + size;
  const node = diagonalAt(h, PADDED_STATE);
  const noises = diagonalAt(h, PADDED_STATE - STRIP);
  for (let i = 0; i < rows; i++) {
    const own = STATE_SIZE + movingSlot(h, elimination, first + i);
    const share = backwardShare(h, to, own - STATE_SIZE);
    if (share == 1) continue;
    for (let j = 0; j < size; j++) {
      h[node + own * width + j] *= share;
      h[node + j * width + own] *= share;
    }
  }
  invert(h, processPanel(h, elimination, first), rows, STRIP + size, noises, width);
  for (let i = 0; i < rows; i++) {
    const own = STATE_SIZE + movingSlot(h, elimination, first + i);
    addMultiple(h, node + own * width - STRIP, noises + i * width, STRIP + size, 1);
  }
  for (let i = 0; i < rows; i++) {
    const own = STATE_SIZE + movingSlot(h, elimination, first + i);
    for (let j = 0; j < size; j++) h[node + j * width + own] += h[node + j * width - STRIP + i];
  }
}

/**
 * After `invertInterval`, and a full `measure` that included `record`: the variance of the estimate along some of the
 * rows, summed. Times a row's squared weight it is its leverage, the share of its noise that the estimate has absorbed.
 */
export function leverage(h: Heap, lane: i32, record: i32, firstRow: i32, rows: i32): f64 {
  const width = PADDED_STATE + toInt(h[FRONT_SIZE]);
  const covariance = toInt(h[COVARIANCE]);
  const columns = toInt(h[VECTOR]);
  const values = toInt(h[OTHER_VECTOR]);
  let sum: f64 = 0;
  for (let row = ROWS + firstRow * ROW, end = row + rows * ROW; row < end; row += ROW) {
    let used = 0;
    for (let i = 0; i < RESIDUAL; i++) {
      if (h[row + i] == 0) continue;
      h[columns + used] = i < STATE_SIZE ? i : i - STATE_SIZE + PADDED_STATE;
      h[values + used++] = h[row + i];
    }
    for (let i = 0, count = toInt(h[lane + LANE_BLOCK_VALUES]); i < count; i++) {
      if (h[record + i] == NO_SLOT) continue;
      h[columns + used] = h[record + i] + PADDED_STATE + STATE_SIZE;
      h[values + used++] = h[row + BY_BLOCK + i];
    }
    for (let a = 0; a < used; a++) {
      const line = covariance + toInt(h[columns + a]) * width;
      let partial = 0.5 * h[line + toInt(h[columns + a])] * h[values + a];
      for (let b = a + 1; b < used; b++) partial += h[line + toInt(h[columns + b])] * h[values + b];
      sum += 2 * partial * h[values + a];
    }
  }
  return sum;
}
