// Evaluates an interval's factors, weighs their rows, and sums the products of their columns.
import { evaluateFactor } from "../generated/dispatch";
import { COST, FRONT, FRONT_SIZE, INTERVAL, LANE_BLOCK_VALUES, LANE_COUNT, LANE_FACTOR, LANE_NOISES } from "../layout";
import { LANE_PART_ROWS, LANE_PARTS, LANE_RECORD_SIZE, LANE_SIZE, LANES, NO_NOISE, NO_SLOT } from "../layout";
import {
  NORMALIZER,
  RUN_COUNT,
  RUN_RECORDS,
  RUN_SIZE,
  SLOT_COUNT,
  SLOT_PRODUCTS,
  STATE_SIZE,
  VECTOR,
  WEIGHT,
  EXPONENT,
} from "../layout";
import { addRowMultiple, addStateProducts, clear, Heap, multiplyColumns, scaleRow, toInt } from "../platform";
import { BY_BLOCK, MAX_ROWS, ROW, ROWS, STATE_PRODUCTS } from "../rows";
import { V0 as verdict } from "../scratch";
import { DENSITY, judge, noiseAt, squaredSigmas, tailOf, TRUST } from "./noise";

/** Writes the rows of some records, which must fit in ROWS, as their factor gives them. */
export function measure(h: Heap, from: i32, to: i32, lane: i32, records: i32, count: i32, full: bool): void {
  evaluateRecords(h, from, to, lane, records, count, ROWS, full);
}

function evaluateRecords(h: Heap, from: i32, to: i32, lane: i32, first: i32, count: i32, rows: i32, full: bool): void {
  if (full) clear(h, rows, count * toInt(h[lane + LANE_PARTS] * h[lane + LANE_PART_ROWS]) * ROW);
  evaluateFactor(
    h,
    toInt(h[lane + LANE_FACTOR]),
    from,
    to,
    first,
    count,
    toInt(h[lane + LANE_RECORD_SIZE]),
    rows,
    full,
  );
}

/**
 * Adds the cost of the interval that ends at `to`. With `full` it also fills STATE_PRODUCTS and SLOT_PRODUCTS, and adds
 * the products among the slots to the front.
 */
export function evaluateInterval(h: Heap, from: i32, to: i32, full: bool): void {
  if (full) {
    clear(h, STATE_PRODUCTS, BY_BLOCK * BY_BLOCK);
    clear(h, toInt(h[SLOT_PRODUCTS]), toInt(h[SLOT_COUNT]) * BY_BLOCK);
  }
  let waiting = 0;
  for (let index = 0, lanes = toInt(h[LANE_COUNT]); index < lanes; index++) {
    const lane = toInt(h[LANES]) + index * LANE_SIZE;
    const run = toInt(h[to + INTERVAL]) + index * RUN_SIZE;
    const rowsEach = toInt(h[lane + LANE_PARTS] * h[lane + LANE_PART_ROWS]);
    const stride = toInt(h[lane + LANE_RECORD_SIZE]);
    let record = toInt(h[run + RUN_RECORDS]);
    for (let left = toInt(h[run + RUN_COUNT]); left > 0;) {
      if (waiting + rowsEach > MAX_ROWS) {
        if (full) addStateProducts(h, waiting);
        waiting = 0;
      }
      const count = waiting + left * rowsEach <= MAX_ROWS ? left : rowsEach == 1 ? MAX_ROWS - waiting : 1;
      const rows = ROWS + waiting * ROW;
      evaluateRecords(h, from, to, lane, record, count, rows, full);
      weigh(h, to, lane, record, count, rows, full);
      if (full) addSlotProducts(h, lane, record, count, rows);
      waiting += count * rowsEach;
      record += count * stride;
      left -= count;
    }
  }
  if (full && waiting > 0) addStateProducts(h, waiting);
}

/** Adds each part's cost, minus the log of its density. Its rows are weighed so that they give that cost's gradient. */
function weigh(h: Heap, to: i32, lane: i32, first: i32, count: i32, rows: i32, full: bool): void {
  const parts = toInt(h[lane + LANE_PARTS]);
  const partRows = toInt(h[lane + LANE_PART_ROWS]);
  const stride = toInt(h[lane + LANE_RECORD_SIZE]);
  let cost: f64 = 0;
  let densities: f64 = 1;
  let exponent: f64 = 1;
  for (let i = 0, at = first + toInt(h[lane + LANE_NOISES]); i < count; i++, at += stride) {
    for (let part = 0; part < parts; part++, rows += partRows * ROW) {
      if (h[at + part] == NO_NOISE) {
        if (full) clear(h, rows, partRows * ROW);
        continue;
      }
      const noise = noiseAt(h, to, toInt(h[at + part]));
      const square = squaredSigmas(h, noise, rows, partRows);
      const tail = tailOf(h, noise, rows, partRows);
      let weight = h[noise + WEIGHT];
      cost += h[noise + EXPONENT] * h[noise + NORMALIZER];
      if (tail == 0) cost += 0.5 * square;
      else {
        // One logarithm serves many, while their product is far from the least double.
        if (densities < 1e-150 || exponent != h[noise + EXPONENT]) {
          if (densities != 1) cost -= exponent * Math.log(densities);
          densities = 1;
          exponent = h[noise + EXPONENT];
        }
        judge(h, verdict, square, tail, partRows);
        densities *= h[verdict + DENSITY];
        if (full) weight *= Math.sqrt(exponent * h[verdict + TRUST]);
      }
      if (full && weight != 1) scaleRow(h, rows, partRows * ROW, weight);
    }
  }
  h[COST] += densities == 1 ? cost : cost - exponent * Math.log(densities);
}

function addSlotProducts(h: Heap, lane: i32, first: i32, count: i32, rows: i32): void {
  const values = toInt(h[lane + LANE_BLOCK_VALUES]);
  const length = toInt(h[lane + LANE_PARTS] * h[lane + LANE_PART_ROWS]) * ROW;
  const stride = toInt(h[lane + LANE_RECORD_SIZE]);
  const size = toInt(h[FRONT_SIZE]);
  const corner = toInt(h[FRONT]) + STATE_SIZE * size + STATE_SIZE;
  const products = toInt(h[SLOT_PRODUCTS]);
  // The record's values that have a slot, as far as they have been met: each one's slot, column and first entry.
  const met = toInt(h[VECTOR]);
  for (let record = first, last = first + count * stride; record < last; record += stride, rows += length) {
    const second = rows + ROW + BY_BLOCK;
    for (let a = 0, end = met; a < values; a++) {
      const slot = toInt(h[record + a]);
      if (slot == NO_SLOT) continue;
      addRowMultiple(h, products + slot * BY_BLOCK, rows, rows + length, BY_BLOCK + a);
      const entry = h[rows + BY_BLOCK + a];
      h[end] = h[record + a];
      h[end + 1] = a;
      h[end + 2] = entry;
      end += 3;
      for (let b = met; b < end; b += 3) {
        const other = toInt(h[b]);
        let sum = entry * h[b + 2];
        if (length > ROW) sum += multiplyColumns(h, second + a, second + toInt(h[b + 1]), rows + length);
        h[corner + (slot < other ? slot * size + other : other * size + slot)] += sum;
      }
    }
  }
}
