// What joins two states where no IMU does. The attitude is a random walk, and the position follows the velocity's. Scaled
// so that the sigma of each row is its walk's density:
//   rotation  Log(R' Rᵀ) / √t
//   position  (p' - p - (v + v') t / 2) √(12 / t³),  which is independent of the velocity's step
import { ORIENTATION, POSITION, STEP_SECONDS, VELOCITY } from "../layout";
import { putBlock, putColumn, putDiagonal } from "../maths/matrix";
import { inverseJacobian, LEFT, log, RIGHT, timesInverse } from "../maths/rotation";
import { addScaled, subtract } from "../maths/vector";
import { Heap } from "../platform";
import { BY_ATTITUDE, BY_NEXT_ATTITUDE, BY_NEXT_POSITION, BY_NEXT_VELOCITY, BY_POSITION } from "../rows";
import { BY_VELOCITY, followHeading, RESIDUAL, ROW } from "../rows";
import { M0 as block, V0 as turn, V1 as work } from "../scratch";

export const BLOCK_VALUES = 0;
export const SIZE = 0;
export const PARTS = 6;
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
  const t = h[STEP_SECONDS];
  const weight = 1 / Math.sqrt(t);
  const positionWeight = (weight * Math.sqrt(12)) / t;
  for (let i = 0; i < count; i++) {
    const rotationRows = rows + 6 * i * ROW;
    const positionRows = rotationRows + 3 * ROW;
    timesInverse(h, work, to + ORIENTATION, from + ORIENTATION);
    log(h, turn, work);
    putColumn(h, rotationRows + RESIDUAL, turn, weight);
    subtract(h, work, to + POSITION, from + POSITION);
    addScaled(h, work, work, from + VELOCITY, -0.5 * t);
    addScaled(h, work, work, to + VELOCITY, -0.5 * t);
    putColumn(h, positionRows + RESIDUAL, work, positionWeight);
    if (!full) continue;

    inverseJacobian(h, block, turn, RIGHT);
    putBlock(h, rotationRows + BY_ATTITUDE, block, 3, -weight);
    inverseJacobian(h, block, turn, LEFT);
    putBlock(h, rotationRows + BY_NEXT_ATTITUDE, block, 3, weight);
    putDiagonal(h, positionRows + BY_POSITION, -positionWeight);
    putDiagonal(h, positionRows + BY_NEXT_POSITION, positionWeight);
    putDiagonal(h, positionRows + BY_VELOCITY, -0.5 * t * positionWeight);
    putDiagonal(h, positionRows + BY_NEXT_VELOCITY, -0.5 * t * positionWeight);
    followHeading(h, rotationRows);
    followHeading(h, positionRows);
  }
}
