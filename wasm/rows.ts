// What a factor reads and writes. Its rows are local: the derivatives of one residual by the state at the interval's
// start, by that at its end and by the factor's own block values. The solver weighs them, and puts them in their place.
import { ATTITUDE, FIXED, IS_ADRIFT, POSITION, STATE_SIZE, VALUES, VELOCITY } from "./layout";
import { Heap, toInt } from "./platform";

export const BY_VELOCITY = VELOCITY;
export const BY_ATTITUDE = ATTITUDE;
export const BY_POSITION = POSITION;
export const BY_NEXT_VELOCITY = STATE_SIZE + VELOCITY;
export const BY_NEXT_ATTITUDE = STATE_SIZE + ATTITUDE;
export const BY_NEXT_POSITION = STATE_SIZE + POSITION;
/** Estimated minus measured. */
export const RESIDUAL = 2 * STATE_SIZE;
/** The columns before it are whole strips. */
export const BY_BLOCK = 20;
export const ROW = 32;

/** The rows that wait to be summed. They start on a cache line, and come cleared. */
export const ROWS = FIXED + 512;
export const MAX_ROWS = 48;
/** BY_BLOCK by BY_BLOCK: the sums of their products. */
export const STATE_PRODUCTS = ROWS + MAX_ROWS * ROW;

/** One of a record's block values, at the node that ends its interval. Zero where it has no slot. @inline */
export function blockValue(h: Heap, to: i32, slotField: i32): f64 {
  return h[to + toInt(h[slotField]) + VALUES];
}

/**
 * For the x and y rows of a residual in the world's axes. A turn of the whole path turns it and leaves its cost, but
 * Gauss-Newton would take that for a measurement. So while nothing else holds the turn, its axes follow the heading.
 */
export function followHeading(h: Heap, rowX: i32): void {
  if (h[IS_ADRIFT] == 0) return;
  h[rowX + BY_NEXT_ATTITUDE + 2] += h[rowX + ROW + RESIDUAL];
  h[rowX + ROW + BY_NEXT_ATTITUDE + 2] -= h[rowX + RESIDUAL];
}

/** @inline */
export function blockVector(h: Heap, out: i32, to: i32, slotFields: i32): void {
  // @unroll
  for (let i = 0; i < 3; i++) h[out + i] = blockValue(h, to, slotFields + i);
}
