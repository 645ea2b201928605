// What the residuals and their covariance say of each noise: the expectation step of learning it.
import { COVARIANCE, FRONT_SIZE, IN_TAIL_ABOVE, IN_TAIL_BELOW, INTERVAL, LANE_BLOCK_VALUES } from "../layout";
import { LANE_COUNT, LANE_NOISES, LANE_PART_ROWS, LANE_PARTS, LANE_RECORD_SIZE, LANE_SIZE, LANES } from "../layout";
import { NO_NOISE, NO_SLOT, NODE_SIZE, NOISE_COUNT, PADDED_STATE, REDUNDANCY } from "../layout";
import { RESIDUALS, RETENTION, RUN_COUNT, RUN_RECORDS, RUN_SIZE, SQUARES, STATE_SIZE, STATISTICS } from "../layout";
import { STATISTICS_SIZE, VARIANCE, VECTOR, WEIGHT, EXPONENT } from "../layout";
import { clear, dotProduct, Heap, toInt } from "../platform";
import { BY_BLOCK, MAX_ROWS, RESIDUAL, ROW, ROWS } from "../rows";
import { V0 as verdict } from "../scratch";
import { measure } from "./factors";
import { IN_TAIL, judge, noiseAt, squaredSigmas, tailOf, TRUST } from "./noise";
import { noiseOf, processOf } from "./process";

/** The covariance's columns before those of the slots. */
const STATES = PADDED_STATE + STATE_SIZE;
const EVEN_STATES = STATES + 1;

/** After `invertInterval`. */
export function addIntervalStatistics(h: Heap, to: i32): void {
  for (let index = 0, lanes = toInt(h[LANE_COUNT]); index < lanes; index++) {
    const lane = toInt(h[LANES]) + index * LANE_SIZE;
    const run = toInt(h[to + INTERVAL]) + index * RUN_SIZE;
    const rowsEach = toInt(h[lane + LANE_PARTS] * h[lane + LANE_PART_ROWS]);
    const stride = toInt(h[lane + LANE_RECORD_SIZE]);
    let record = toInt(h[run + RUN_RECORDS]);
    for (let left = toInt(h[run + RUN_COUNT]); left > 0;) {
      const count = rowsEach > 1 ? 1 : left < MAX_ROWS ? left : MAX_ROWS;
      measure(h, to - toInt(h[NODE_SIZE]), to, lane, record, count, true);
      for (let i = 0; i < count; i++, record += stride) addRecordStatistics(h, to, lane, record, i * rowsEach);
      left -= count;
    }
  }
}

function addRecordStatistics(h: Heap, to: i32, lane: i32, record: i32, firstRow: i32): void {
  const partRows = toInt(h[lane + LANE_PART_ROWS]);
  const indices = record + toInt(h[lane + LANE_NOISES]);
  for (let part = 0, parts = toInt(h[lane + LANE_PARTS]); part < parts; part++, firstRow += partRows) {
    const index = toInt(h[indices + part]);
    if (index == NO_NOISE) continue;
    const noise = noiseAt(h, to, index);
    const rows = ROWS + firstRow * ROW;
    const square = squaredSigmas(h, noise, rows, partRows);
    const tail = tailOf(h, noise, rows, partRows);
    judge(h, verdict, square, tail, partRows);
    const trust: f64 = tail == 0 ? 1 : h[noise + EXPONENT] * h[verdict + TRUST];
    const absorbed = trust * h[noise + WEIGHT] * h[noise + WEIGHT] * leverage(h, lane, record, firstRow, partRows);
    const sums = toInt(h[STATISTICS]) + index * STATISTICS_SIZE;
    const inCore: f64 = tail == 0 ? 1 : 1 - h[verdict + IN_TAIL];
    h[sums + SQUARES] += inCore * square;
    h[sums + REDUNDANCY] += inCore * ((partRows as f64) - absorbed);
    h[sums + RESIDUALS] += 1;
    if (tail != 0)
      h[sums + (partRows == 1 && h[rows + RESIDUAL] < 0 ? IN_TAIL_BELOW : IN_TAIL_ABOVE)] += h[verdict + IN_TAIL];
  }
}

/** `variance` is that of the eliminated noise, which is the process's own divided by its retention. */
export function addProcessStatistics(h: Heap, to: i32, slot: i32, variance: f64): void {
  const process = processOf(h, to, slot);
  const retention = h[process + RETENTION];
  if (retention == 0) return;
  const noise = noiseOf(h, to - toInt(h[NODE_SIZE]), to, slot);
  const sums = toInt(h[STATISTICS]) + (toInt(h[NOISE_COUNT]) + slot) * STATISTICS_SIZE;
  h[sums + SQUARES] += (noise * noise) / h[process + VARIANCE];
  h[sums + REDUNDANCY] += 1 - (retention * retention * variance) / h[process + VARIANCE];
  h[sums + RESIDUALS] += 1;
}

/**
 * After `invertInterval`, and a full `measure` that included `record`: the variance of the estimate along some of the
 * rows, summed. Times a row's squared weight it is its leverage, the share of its noise that the estimate has absorbed.
 */
export function leverage(h: Heap, lane: i32, record: i32, firstRow: i32, rows: i32): f64 {
  const width = PADDED_STATE + toInt(h[FRONT_SIZE]);
  const covariance = toInt(h[COVARIANCE]);
  const values = toInt(h[lane + LANE_BLOCK_VALUES]);
  // A row's entries for the two states, in the covariance's order.
  const byStates = toInt(h[VECTOR]);
  let sum: f64 = 0;
  clear(h, byStates, EVEN_STATES);
  for (let row = ROWS + firstRow * ROW, end = row + rows * ROW; row < end; row += ROW) {
    // @unroll
    for (let i = 0; i < STATE_SIZE; i++) {
      h[byStates + i] = h[row + i];
      h[byStates + PADDED_STATE + i] = h[row + STATE_SIZE + i];
    }
    for (let i = 0; i < STATES; i++) {
      if (h[byStates + i] != 0) sum += h[byStates + i] * dotProduct(h, covariance + i * width, byStates, EVEN_STATES);
    }
    for (let a = 0; a < values; a++) {
      const entry = h[row + BY_BLOCK + a];
      if (h[record + a] == NO_SLOT || entry == 0) continue;
      const line = covariance + (STATES + toInt(h[record + a])) * width;
      let across = dotProduct(h, line, byStates, EVEN_STATES);
      for (let b = 0; b < a; b++) {
        if (h[record + b] != NO_SLOT) across += h[line + STATES + toInt(h[record + b])] * h[row + BY_BLOCK + b];
      }
      sum += entry * (2 * across + entry * h[line + STATES + toInt(h[record + a])]);
    }
  }
  return sum;
}
