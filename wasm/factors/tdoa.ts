// How much further an antenna at y on the body is from the anchor at b than from that at a. Each anchor's path has a
// bias, a slow error and a fault:
//   |p + R y - b| + B's errors - |p + R y - a| - A's errors - difference
import { addScaled, dot, scale, subtract } from "../maths/vector";
import { Heap } from "../platform";
import { beginInstant, beginInterval, inWorld, LEAST_SQUARE, pointAt, putPointGradient } from "../pose";
import { blockValue, BY_BLOCK, RESIDUAL, ROW } from "../rows";
import { V0 as arm, V1 as fromA, V2 as fromB } from "../scratch";

export const BIAS_A = 0;
export const ERROR_A = 1;
export const BIAS_B = 2;
export const ERROR_B = 3;
export const FAULT_A = 4;
export const FAULT_B = 5;
export const BLOCK_VALUES = 6;
export const FRACTION = 6;
export const METRES = 7;
export const ANTENNA = 8;
export const ANCHOR_A = 11;
export const ANCHOR_B = 14;
export const SIZE = 17;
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
    inWorld(h, arm, record + ANTENNA);
    pointAt(h, fromB, from, to, arm);
    subtract(h, fromA, fromB, record + ANCHOR_A);
    subtract(h, fromB, fromB, record + ANCHOR_B);
    const distanceA = Math.sqrt(dot(h, fromA, fromA) + LEAST_SQUARE);
    const distanceB = Math.sqrt(dot(h, fromB, fromB) + LEAST_SQUARE);
    const pathA = distanceA + blockValue(h, to, record + BIAS_A) + blockValue(h, to, record + ERROR_A);
    const pathB = distanceB + blockValue(h, to, record + BIAS_B) + blockValue(h, to, record + ERROR_B);
    const fault = blockValue(h, to, record + FAULT_B) - blockValue(h, to, record + FAULT_A);
    h[row + RESIDUAL] = pathB - pathA + fault - h[record + METRES];
    if (!full) continue;

    scale(h, fromB, fromB, 1 / distanceB);
    addScaled(h, fromB, fromB, fromA, -1 / distanceA);
    putPointGradient(h, row, fromB, arm);
    h[row + BY_BLOCK + BIAS_A] = -1;
    h[row + BY_BLOCK + ERROR_A] = -1;
    h[row + BY_BLOCK + FAULT_A] = -1;
    h[row + BY_BLOCK + FAULT_B] = 1;
    h[row + BY_BLOCK + BIAS_B] = 1;
    h[row + BY_BLOCK + ERROR_B] = 1;
  }
}
