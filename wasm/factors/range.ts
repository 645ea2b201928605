// A range from an antenna at y on the body to an anchor at x:
//   |p + R y - x| + anchor's bias + antenna's bias - range
import { dot, scale, subtract } from "../maths/vector";
import { Heap } from "../platform";
import { beginInstant, beginInterval, inWorld, LEAST_SQUARE, pointAt, putPointGradient } from "../pose";
import { blockValue, BY_BLOCK, RESIDUAL, ROW } from "../rows";
import { V0 as arm, V1 as sight } from "../scratch";

export const ANCHOR_BIAS = 0;
export const ANTENNA_BIAS = 1;
export const BLOCK_VALUES = 2;
export const FRACTION = 2;
export const METRES = 3;
export const ANTENNA = 4;
export const ANCHOR = 7;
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
  // @lanes
  for (let i = 0; i < count; i++) {
    const record: i32 = first + i * stride;
    const row: i32 = rows + i * ROW;
    beginInstant(h, h[record + FRACTION]);
    inWorld(h, arm, record + ANTENNA);
    pointAt(h, sight, from, to, arm);
    subtract(h, sight, sight, record + ANCHOR);
    const distance = Math.sqrt(dot(h, sight, sight) + LEAST_SQUARE);
    const bias = blockValue(h, to, record + ANCHOR_BIAS) + blockValue(h, to, record + ANTENNA_BIAS);
    h[row + RESIDUAL] = distance + bias - h[record + METRES];
    if (!full) continue;

    scale(h, sight, sight, 1 / distance);
    putPointGradient(h, row, sight, arm);
    h[row + BY_BLOCK + ANCHOR_BIAS] = 1;
    h[row + BY_BLOCK + ANTENNA_BIAS] = 1;
  }
}
