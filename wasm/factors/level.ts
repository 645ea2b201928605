// With no IMU nothing senses gravity, but a vehicle stays near level. For the direction `up` in the body:
//   R' up - z
import { ORIENTATION } from "../layout";
import { putColumn, transform } from "../maths/matrix";
import { toMatrix } from "../maths/rotation";
import { set } from "../maths/vector";
import { Heap } from "../platform";
import { BY_NEXT_ATTITUDE, RESIDUAL, ROW } from "../rows";
import { M0 as worldFromBody, V0 as up } from "../scratch";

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
  toMatrix(h, worldFromBody, to + ORIENTATION);
  for (let i = 0; i < count; i++) {
    const top = rows + 3 * i * ROW;
    transform(h, up, worldFromBody, first + i * stride + UP);
    putColumn(h, top + RESIDUAL, up, 1);
    h[top + 2 * ROW + RESIDUAL] -= 1;
    if (!full) continue;

    set(h, top + BY_NEXT_ATTITUDE, 0, h[up + 2], -h[up + 1]);
    set(h, top + ROW + BY_NEXT_ATTITUDE, -h[up + 2], 0, h[up]);
    set(h, top + 2 * ROW + BY_NEXT_ATTITUDE, h[up + 1], -h[up], 0);
  }
}
