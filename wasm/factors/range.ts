// A range from an antenna at y on the body to an anchor at x, each of which may be shifted:
//   (1 + scale) |p + R y - x| + common bias + anchor's bias + antenna's bias + the link's slow error + fault - range
import { add, dot, multiplyEach, scale, subtract } from "../maths/vector";
import { Heap } from "../platform";
import { beginInstant, beginInterval, inBody, inWorld, LEAST_SQUARE, pointAt, putPointGradient } from "../pose";
import { blockValue, blockVector, BY_BLOCK, RESIDUAL, ROW } from "../rows";
import { V0 as arm, V1 as sight, V2 as antenna, V3 as shift } from "../scratch";

export const COMMON_BIAS = 0;
export const ANCHOR_BIAS = 1;
export const ANTENNA_BIAS = 2;
export const LINK_ERROR = 3;
export const ANCHOR_FAULT = 4;
export const SCALE = 5;
export const ANTENNA_SHIFT = 6;
export const ANCHOR_SHIFT = 9;
export const BLOCK_VALUES = 12;
export const FRACTION = 12;
export const METRES = 13;
export const ANTENNA = 14;
/** How far the antenna moves along each of the body's axes for a unit of its shift. */
export const SHIFT_GAIN = 17;
export const ANCHOR = 20;
export const SIZE = 23;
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
  for (let i = 0; i < count; i++) {
    const record = first + i * stride;
    const row = rows + i * ROW;
    beginInstant(h, h[record + FRACTION]);
    blockVector(h, antenna, to, record + ANTENNA_SHIFT);
    multiplyEach(h, antenna, antenna, record + SHIFT_GAIN);
    add(h, antenna, antenna, record + ANTENNA);
    inWorld(h, arm, antenna);
    pointAt(h, sight, from, to, arm);
    subtract(h, sight, sight, record + ANCHOR);
    blockVector(h, shift, to, record + ANCHOR_SHIFT);
    subtract(h, sight, sight, shift);
    const distance = Math.sqrt(dot(h, sight, sight) + LEAST_SQUARE);
    const stretch = 1 + blockValue(h, to, record + SCALE);
    const radios = blockValue(h, to, record + ANCHOR_BIAS) + blockValue(h, to, record + ANTENNA_BIAS);
    const path = blockValue(h, to, record + LINK_ERROR) + blockValue(h, to, record + ANCHOR_FAULT);
    const bias = blockValue(h, to, record + COMMON_BIAS) + radios + path;
    h[row + RESIDUAL] = stretch * distance + bias - h[record + METRES];
    if (!full) continue;

    scale(h, sight, sight, stretch / distance);
    putPointGradient(h, row, sight, arm);
    scale(h, row + BY_BLOCK + ANCHOR_SHIFT, sight, -1);
    inBody(h, sight, sight);
    multiplyEach(h, row + BY_BLOCK + ANTENNA_SHIFT, sight, record + SHIFT_GAIN);
    h[row + BY_BLOCK + COMMON_BIAS] = 1;
    h[row + BY_BLOCK + ANCHOR_BIAS] = 1;
    h[row + BY_BLOCK + ANTENNA_BIAS] = 1;
    h[row + BY_BLOCK + LINK_ERROR] = 1;
    h[row + BY_BLOCK + ANCHOR_FAULT] = 1;
    h[row + BY_BLOCK + SCALE] = distance;
  }
}
