// A vehicle stays near level. For the direction `up` in the body, and in the body's axes so that no heading enters:
//   R'ᵀ z - up
import { ORIENTATION } from "../layout";
import { putBlock, putColumn, timesSkew } from "../maths/matrix";
import { toInverseMatrix } from "../maths/rotation";
import { set, subtract } from "../maths/vector";
import { Heap } from "../platform";
import { BY_NEXT_ATTITUDE, RESIDUAL, ROW } from "../rows";
import { M0 as bodyFromWorld, M1 as block, V0 as vertical, V1 as error } from "../scratch";

export const BLOCK_VALUES = 0;
export const UP = 0;
export const SIZE = 3;
export const PARTS = 1;
export const PART_ROWS = 3;

export function evaluate(
  h: Heap,
  from: i32,
  to: i32,
  first: i32,
  count: i32,
  stride: i32,
  rows: i32,
  full: bool,
): void {
  toInverseMatrix(h, bodyFromWorld, to + ORIENTATION);
  set(h, vertical, 0, 0, 1);
  timesSkew(h, block, bodyFromWorld, vertical);
  set(h, vertical, h[bodyFromWorld + 2], h[bodyFromWorld + 5], h[bodyFromWorld + 8]);
  for (let i = 0; i < count; i++) {
    const top = rows + 3 * i * ROW;
    subtract(h, error, vertical, first + i * stride + UP);
    putColumn(h, top + RESIDUAL, error, 1);
    if (full) putBlock(h, top + BY_NEXT_ATTITUDE, block, 3, 1);
  }
}
