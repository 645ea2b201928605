// The height of the point at y on the body, at the interval's end. A bound holds it only from below:
//   z of (p' + R' y) - height - fault
import { ORIENTATION, POSITION } from "../layout";
import { transform } from "../maths/matrix";
import { toMatrix } from "../maths/rotation";
import { set } from "../maths/vector";
import { Heap } from "../platform";
import { blockValue, BY_BLOCK, BY_NEXT_ATTITUDE, BY_NEXT_POSITION, RESIDUAL, ROW } from "../rows";
import { M0 as worldFromBody, V0 as arm } from "../scratch";

/** Two parts, which add up. */
export const FAULT = 0;
export const BLOCK_VALUES = 2;
export const POINT = 2;
export const HEIGHT = 5;
export const IS_BOUND = 6;
export const SIZE = 7;
export const PARTS = 1;
export const PART_ROWS = 1;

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
    const record = first + i * stride;
    const row = rows + i * ROW;
    const fault = blockValue(h, to, record + FAULT) + blockValue(h, to, record + FAULT + 1);
    transform(h, arm, worldFromBody, record + POINT);
    const excess = h[to + POSITION + 2] + h[arm + 2] - h[record + HEIGHT] - fault;
    const isSlack = h[record + IS_BOUND] != 0 && excess > 0;
    h[row + RESIDUAL] = isSlack ? 0 : excess;
    if (!full || isSlack) continue;

    h[row + BY_NEXT_POSITION + 2] = 1;
    h[row + BY_BLOCK + FAULT] = -1;
    h[row + BY_BLOCK + FAULT + 1] = -1;
    set(h, row + BY_NEXT_ATTITUDE, h[arm + 1], -h[arm], 0);
  }
}
