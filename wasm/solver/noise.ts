// A Gaussian with a long tail. wasm/layout.ts has its density.
import { NOISE_SIZE, NOISES, TAIL_ABOVE, TAIL_BELOW, TAIL_SIGMAS, WEIGHT } from "../layout";
import { Heap, toInt } from "../platform";
import { RESIDUAL, ROW } from "../rows";

// A verdict on one residual.
/** Without the normaliser. */
export const DENSITY = 0;
/** The share of the Gaussian's weight that gives the cost's gradient. */
export const TRUST = 1;
/** The probability that it comes from the tail. */
export const IN_TAIL = 2;

/** @inline */
export function noiseAt(h: Heap, node: i32, index: i32): i32 {
  return toInt(h[node + NOISES]) + index * NOISE_SIZE;
}

/** @inline */
export function squaredSigmas(h: Heap, noise: i32, rows: i32, count: i32): f64 {
  let square: f64 = 0;
  for (let row = rows + RESIDUAL, end = row + count * ROW; row < end; row += ROW) square += h[row] * h[row];
  return square * h[noise + WEIGHT] * h[noise + WEIGHT];
}

/** @inline */
export function tailOf(h: Heap, noise: i32, rows: i32, count: i32): f64 {
  return count == 1 && h[rows + RESIDUAL] < 0 ? h[noise + TAIL_BELOW] : h[noise + TAIL_ABOVE];
}

/** For a residual of one row or of three. @inline */
export function judge(h: Heap, verdict: i32, square: f64, tail: f64, rows: i32): void {
  const scaleSquare = h[TAIL_SIGMAS] * h[TAIL_SIGMAS];
  const fall = scaleSquare / (scaleSquare + square);
  const core: f64 = square > 200 ? 0 : Math.exp(-0.5 * square);
  const wide = tail * (rows == 1 ? fall : fall * fall);
  h[verdict + DENSITY] = (core + wide) / (1 + tail);
  h[verdict + IN_TAIL] = wide / (core + wide);
  h[verdict + TRUST] = 1 - h[verdict + IN_TAIL] * (1 - (((rows as f64) + 1) * fall) / scaleSquare);
}
