// Carries the front from the slots' values at one node to those at the next. With b' = φ b + drift + w, the old value
// is b = b' / φ + z up to a constant, so what is eliminated is the noise z = -w / φ. That stays exact however small its
// variance is. A slot with no retention is eliminated whole, and starts again from its process alone.
//
// An elimination has the count of the slots that move, and their list. Their panels follow.
import {
  COST,
  DRIFT,
  ELIMINATION,
  FRONT,
  FRONT_SIZE,
  LOG_VOLUME,
  PROCESS_SIZE,
  RETENTION,
  SLOT_CAPACITY,
} from "../layout";
import { SLOT_COUNT, STATE_SIZE, PROCESS_PANEL, STRIP, VALUES, VARIANCE } from "../layout";
import { clear, copy, copyColumn, eliminate, Heap, scaleColumn, scaleRow, substitute, toInt } from "../platform";

export function eliminationOf(h: Heap, to: i32): i32 {
  return toInt(h[to + ELIMINATION]);
}

export function processOf(h: Heap, node: i32, slot: i32): i32 {
  return node + VALUES + toInt(h[SLOT_CAPACITY]) + slot * PROCESS_SIZE;
}

export function movingSlot(h: Heap, elimination: i32, index: i32): i32 {
  return toInt(h[elimination + 1 + index]);
}

/** The panel that starts with the moving slot at `index`. That of the state comes after the last. */
export function processPanel(h: Heap, elimination: i32, index: i32): i32 {
  return elimination + ((toInt(h[elimination]) + 2) & -2) + index * (PROCESS_PANEL + toInt(h[FRONT_SIZE]));
}

/** How much of the later value the earlier one has. */
export function backwardShare(h: Heap, node: i32, slot: i32): f64 {
  const retention = h[processOf(h, node, slot) + RETENTION];
  return retention == 0 ? 0 : 1 / retention;
}

export function noiseOf(h: Heap, from: i32, to: i32, slot: i32): f64 {
  const process = processOf(h, to, slot);
  return h[to + VALUES + slot] - h[process + RETENTION] * h[from + VALUES + slot] - h[process + DRIFT];
}

export function addProcessCost(h: Heap, from: i32, to: i32): void {
  for (let slot = 0, count = toInt(h[SLOT_COUNT]); slot < count; slot++) {
    const variance = h[processOf(h, to, slot) + VARIANCE];
    if (variance == 0) continue;
    const noise = noiseOf(h, from, to, slot);
    h[COST] += (0.5 * noise * noise) / variance;
  }
}

/** False if the information is not positive definite. */
export function eliminateProcesses(h: Heap, from: i32, to: i32, elimination: i32, damping: f64): bool {
  let moving = 0;
  for (let slot = 0, count = toInt(h[SLOT_COUNT]); slot < count; slot++) {
    if (h[processOf(h, to, slot) + VARIANCE] != 0) h[elimination + 1 + moving++] = slot;
  }
  h[elimination] = moving;
  for (let first = 0; first < moving; first += PROCESS_PANEL) {
    const rows = moving - first < PROCESS_PANEL ? moving - first : PROCESS_PANEL;
    if (!eliminatePanel(h, from, to, elimination, first, rows, damping)) return false;
  }
  return true;
}

function eliminatePanel(h: Heap, from: i32, to: i32, elimination: i32, first: i32, rows: i32, damping: f64): bool {
  const size = toInt(h[FRONT_SIZE]);
  const front = toInt(h[FRONT]);
  const width = PROCESS_PANEL + size;
  const panel = processPanel(h, elimination, first);
  for (let i = 0; i < rows; i++) {
    const slot = movingSlot(h, elimination, first + i);
    const own = STATE_SIZE + slot;
    const row = panel + i * width;
    h[front + own * size + own] += damping;
    const pair = own & -2;
    copy(h, row + PROCESS_PANEL + pair, front + own * size + pair, size - pair);
    copyColumn(h, row + PROCESS_PANEL, front + own, size, own);
    clear(h, row, PROCESS_PANEL);
    for (let j = i; j < rows; j++)
      h[row + j] = h[row + PROCESS_PANEL + STATE_SIZE + movingSlot(h, elimination, first + j)];
    const process = processOf(h, to, slot);
    const pull = h[process + RETENTION] / h[process + VARIANCE];
    h[row + i] += pull * h[process + RETENTION];
    h[row + width - 1] -= pull * noiseOf(h, from, to, slot);
  }
  if (!eliminate(h, panel, rows, PROCESS_PANEL, width, front)) return false;

  let volume: f64 = 1;
  for (let i = 0; i < rows; i++) {
    const slot = movingSlot(h, elimination, first + i);
    const variance = h[processOf(h, to, slot) + VARIANCE];
    const share = backwardShare(h, to, slot);
    const own = STATE_SIZE + slot;
    volume *= Math.sqrt(variance) / h[panel + i * width + i];
    if (share == 1) continue;
    const strip = (own + STRIP - 1) & -STRIP;
    scaleColumn(h, front + own, size, own + 1, share);
    for (let j = own; j < strip; j++) h[front + own * size + j] *= share;
    scaleRow(h, front + own * size + strip, size - strip, share);
    if (share != 0) continue;
    h[front + own * size + own] = 1 / variance;
    h[front + own * size + size - 1] = noiseOf(h, from, to, slot) / variance;
  }
  h[LOG_VOLUME] += Math.log(volume);
  return true;
}

/**
 * Turns the slots' increments at `to` into those at the node before. They are in the front's order at `increments`,
 * which has PROCESS_PANEL entries to spare before it. Returns twice the fall in cost that these rows foresee.
 */
export function substituteProcesses(h: Heap, to: i32, elimination: i32, increments: i32): f64 {
  const moving = toInt(h[elimination]);
  const width = PROCESS_PANEL + toInt(h[FRONT_SIZE]);
  const noises = increments - PROCESS_PANEL;
  const values = increments + STATE_SIZE;
  let gain: f64 = 0;
  for (let first = (moving - 1) & -PROCESS_PANEL; first >= 0; first -= PROCESS_PANEL) {
    const rows = moving - first < PROCESS_PANEL ? moving - first : PROCESS_PANEL;
    for (let i = first; i < first + rows; i++) {
      h[values + movingSlot(h, elimination, i)] *= backwardShare(h, to, movingSlot(h, elimination, i));
    }
    clear(h, noises, PROCESS_PANEL);
    gain += substitute(h, processPanel(h, elimination, first), rows, width, noises);
    for (let i = 0; i < rows; i++) h[values + movingSlot(h, elimination, first + i)] += h[noises + i];
  }
  return gain;
}
