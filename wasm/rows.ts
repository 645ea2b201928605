// The rows that a factor writes. A set of strips, one bit each, names the columns in which they are not zero.
import { clearRow, Heap, toInt } from "./platform";
import { COST, ROW, ROWS, WIDTH } from "./layout";

export function residualColumn(h: Heap): i32 {
  return toInt(h[WIDTH]) - 1;
}

export function stripOf(column: i32): i32 {
  return 1 << (column >> 2);
}

/** The strips that hold the columns from `first` to `last`. */
export function stripsOf(first: i32, last: i32): i32 {
  return (stripOf(last) << 1) - stripOf(first);
}

export function clearRows(h: Heap, count: i32): void {
  const width = toInt(h[WIDTH]);
  for (let row = 0; row < count; row++) clearRow(h, ROWS + row * ROW, width);
}

export function addSquaredResiduals(h: Heap, count: i32): void {
  const residual = ROWS + residualColumn(h);
  let sum: f64 = 0;
  for (let row = 0; row < count; row++) sum += h[residual + row * ROW] * h[residual + row * ROW];
  h[COST] += 0.5 * sum;
}
