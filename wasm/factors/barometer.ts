// An altitude over a datum that drifts:
//   z of p + offset - altitude
import { set } from "../maths/vector";
import { Heap } from "../platform";
import { beginInstant, beginInterval, pointAt, putPointGradient } from "../pose";
import { blockValue, BY_BLOCK, RESIDUAL, ROW } from "../rows";
import { V0 as noArm, V1 as origin, V2 as up } from "../scratch";

export const OFFSET = 0;
export const BLOCK_VALUES = 1;
export const FRACTION = 1;
export const ALTITUDE = 2;
export const SIZE = 3;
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
  beginInterval(h, from, to);
  set(h, noArm, 0, 0, 0);
  set(h, up, 0, 0, 1);
  for (let i = 0; i < count; i++) {
    const record = first + i * stride;
    const row = rows + i * ROW;
    beginInstant(h, h[record + FRACTION]);
    pointAt(h, origin, from, to, noArm);
    h[row + RESIDUAL] = h[origin + 2] + blockValue(h, to, record + OFFSET) - h[record + ALTITUDE];
    if (!full) continue;

    putPointGradient(h, row, up, noArm);
    h[row + BY_BLOCK + OFFSET] = 1;
  }
}
