// A beam that ends on the floor, or on a surface above or below it. Its end, at y on the body, follows from the
// sensor's mount and the distance that it read:
//   z of (p + R y) - floor - surface - slow error - fault - datum
import { set } from "../maths/vector";
import { Heap } from "../platform";
import { beginInstant, beginInterval, inWorld, pointAt, putPointGradient } from "../pose";
import { blockValue, BY_BLOCK, RESIDUAL, ROW } from "../rows";
import { V0 as arm, V1 as end, V2 as up } from "../scratch";

export const FLOOR = 0;
export const SURFACE = 1;
export const SLOW_ERROR = 2;
/** Two parts, which add up. */
export const FAULT = 3;
export const BLOCK_VALUES = 5;
export const FRACTION = 5;
export const BEAM_END = 6;
/** The z from which the floor's is counted. */
export const DATUM = 9;
export const SIZE = 10;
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
  set(h, up, 0, 0, 1);
  for (let i = 0; i < count; i++) {
    const record = first + i * stride;
    const row = rows + i * ROW;
    const fault = blockValue(h, to, record + FAULT) + blockValue(h, to, record + FAULT + 1);
    beginInstant(h, h[record + FRACTION]);
    inWorld(h, arm, record + BEAM_END);
    pointAt(h, end, from, to, arm);
    const ground = h[record + DATUM] + blockValue(h, to, record + FLOOR) + blockValue(h, to, record + SURFACE);
    h[row + RESIDUAL] = h[end + 2] - ground - blockValue(h, to, record + SLOW_ERROR) - fault;
    if (!full) continue;

    putPointGradient(h, row, up, arm);
    set(h, row + BY_BLOCK, -1, -1, -1);
    h[row + BY_BLOCK + FAULT] = -1;
    h[row + BY_BLOCK + FAULT + 1] = -1;
  }
}
