// Covariances from the Cholesky factor, one node at a time from the newest back. COVARIANCE is ordered as a state's
// panel is: the state before the node in hand, and then that node.
import { ATTITUDE, COVARIANCE, FRONT, FRONT_SIZE, PADDED_STATE, POSITION, SLOT_COUNT } from "../layout";
import { STATE_SIZE, PROCESS_PANEL, VELOCITY } from "../layout";
import { addColumn, addMultiple, clear, copy, Heap, invert, scaleColumn, scaleRow, toInt } from "../platform";
import { statePanel } from "./chain";
import { addProcessStatistics } from "./statistics";
import { backwardShare, eliminationOf, movingSlot, processPanel } from "./process";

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

/** Copies that of the node in hand to a square whose side is even. False if a variance is negative or not finite. */
export function copyCovariance(h: Heap, target: i32, side: i32): bool {
  const used = STATE_SIZE + toInt(h[SLOT_COUNT]);
  const width = PADDED_STATE + toInt(h[FRONT_SIZE]);
  let isSound = true;
  for (let i = 0, row = diagonalAt(h, PADDED_STATE); i < used; i++, row += width) {
    copy(h, target + i * side, row, (used + 1) & -2);
    if (!(h[row + i] >= 0 && h[row + i] < Infinity)) isSound = false;
  }
  return isSound;
}

/** Carries such a copy forward at constant velocity. The growths are variances for each second. */
export function coastCovariance(
  h: Heap,
  square: i32,
  side: i32,
  seconds: f64,
  velocityGrowth: f64,
  attitudeGrowth: f64,
): void {
  const used = STATE_SIZE + toInt(h[SLOT_COUNT]);
  for (let axis = 0; axis < 3; axis++) {
    const p = POSITION + axis;
    const v = VELOCITY + axis;
    h[square + v * (side + 1)] += velocityGrowth * seconds;
    h[square + (ATTITUDE + axis) * (side + 1)] += attitudeGrowth * seconds;
    addMultiple(h, square + p * side, square + v * side, (used + 1) & -2, seconds);
    for (let row = square, end = row + used * side; row < end; row += side) h[row + p] += seconds * h[row + v];
  }
}

/** Adds the state before `to`, the node in hand. */
export function invertInterval(h: Heap, to: i32): void {
  const width = PADDED_STATE + toInt(h[FRONT_SIZE]);
  invert(h, statePanel(h, to), STATE_SIZE, width, diagonalAt(h, 0), width);
}

/** After `invertInterval`: takes the node before `to` in hand, and adds its processes to the statistics. */
export function stepBack(h: Heap, to: i32): void {
  const size = toInt(h[FRONT_SIZE]);
  const width = PADDED_STATE + size;
  const node = diagonalAt(h, PADDED_STATE);
  for (let i = 0; i < STATE_SIZE; i++) {
    const older = toInt(h[COVARIANCE]) + i * width;
    copy(h, node + i * width, older + PADDED_STATE, size);
    // @unroll
    for (let j = 0; j < STATE_SIZE; j++) h[node + i * width + j] = h[older + j];
  }
  for (let row = node + STATE_SIZE * width, end = node + size * width; row < end; row += width) {
    // @unroll
    for (let j = 0; j < STATE_SIZE; j++) h[row + j] = h[row - PADDED_STATE + j];
  }
  const elimination = eliminationOf(h, to);
  const moving = toInt(h[elimination]);
  for (let first = (moving - 1) & -PROCESS_PANEL; first >= 0; first -= PROCESS_PANEL) {
    undoProcesses(h, to, elimination, first, moving - first < PROCESS_PANEL ? moving - first : PROCESS_PANEL);
  }
}

/** The earlier values are a share of the later ones, plus the noises that a panel eliminated. */
function undoProcesses(h: Heap, to: i32, elimination: i32, first: i32, rows: i32): void {
  const size = toInt(h[FRONT_SIZE]);
  const width = PADDED_STATE + size;
  const node = diagonalAt(h, PADDED_STATE);
  const noises = diagonalAt(h, PADDED_STATE - PROCESS_PANEL);
  for (let i = 0; i < rows; i++) {
    const own = STATE_SIZE + movingSlot(h, elimination, first + i);
    const share = backwardShare(h, to, own - STATE_SIZE);
    if (share == 1) continue;
    scaleRow(h, node + own * width, size, share);
    scaleColumn(h, node + own, width, size, share);
  }
  invert(h, processPanel(h, elimination, first), rows, PROCESS_PANEL + size, noises, width);
  for (let i = 0; i < rows; i++) {
    const own = STATE_SIZE + movingSlot(h, elimination, first + i);
    addProcessStatistics(h, to, own - STATE_SIZE, h[noises + i * (width + 1)]);
    // Not a short panel's spare columns, which would feed on themselves from node to node, and overflow.
    addColumn(h, node + own * width - PROCESS_PANEL, 1, noises + i * width, 1, rows);
    addMultiple(h, node + own * width, noises + i * width + PROCESS_PANEL, size, 1);
  }
  for (let i = 0; i < rows; i++) {
    const own = STATE_SIZE + movingSlot(h, elimination, first + i);
    addColumn(h, node + own, width, node - PROCESS_PANEL + i, width, size);
  }
  // Rounding leaves these a little unsymmetric, and each step back would multiply that by the shares.
  for (let i = 0; i < rows; i++) {
    const own = STATE_SIZE + movingSlot(h, elimination, first + i);
    for (let j = 0; j < i; j++) {
      const other = STATE_SIZE + movingSlot(h, elimination, first + j);
      h[node + own * width + other] = h[node + other * width + own];
    }
  }
}
