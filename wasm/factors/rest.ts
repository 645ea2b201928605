// A body that stands over an interval of length t, or that keeps its velocity:
//   velocity   v' - retention v
//   turn rate  Log(R' Rᵀ) / t, with its part about the vertical times the yaw's gain
import { ORIENTATION, STEP_SECONDS, VELOCITY } from "../layout";
import { putBlock, putColumn, putDiagonal } from "../maths/matrix";
import { inverseJacobian, LEFT, log, RIGHT, timesInverse } from "../maths/rotation";
import { addScaled, scale } from "../maths/vector";
import { Heap } from "../platform";
import { BY_ATTITUDE, BY_NEXT_ATTITUDE, BY_NEXT_VELOCITY, BY_VELOCITY, followHeading, RESIDUAL, ROW } from "../rows";
import { M0 as block, V0 as turn, V1 as work } from "../scratch";

export const BLOCK_VALUES = 0;
export const RETENTION = 0;
export const YAW_GAIN = 1;
export const SIZE = 2;
export const PARTS = 2;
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
  const rate = 1 / h[STEP_SECONDS];
  for (let i = 0; i < count; i++) {
    const velocityRows = rows + 6 * i * ROW;
    const turnRows = velocityRows + 3 * ROW;
    const retention = h[first + i * stride + RETENTION];
    addScaled(h, work, to + VELOCITY, from + VELOCITY, -retention);
    putColumn(h, velocityRows + RESIDUAL, work, 1);
    timesInverse(h, work, to + ORIENTATION, from + ORIENTATION);
    log(h, turn, work);
    putColumn(h, turnRows + RESIDUAL, turn, rate);
    const yawGain = h[first + i * stride + YAW_GAIN];
    const yawRow = turnRows + 2 * ROW;
    h[yawRow + RESIDUAL] *= yawGain;
    if (!full) continue;

    putDiagonal(h, velocityRows + BY_NEXT_VELOCITY, 1);
    putDiagonal(h, velocityRows + BY_VELOCITY, -retention);
    inverseJacobian(h, block, turn, RIGHT);
    putBlock(h, turnRows + BY_ATTITUDE, block, 3, -rate);
    inverseJacobian(h, block, turn, LEFT);
    putBlock(h, turnRows + BY_NEXT_ATTITUDE, block, 3, rate);
    scale(h, yawRow + BY_ATTITUDE, yawRow + BY_ATTITUDE, yawGain);
    scale(h, yawRow + BY_NEXT_ATTITUDE, yawRow + BY_NEXT_ATTITUDE, yawGain);
    followHeading(h, velocityRows);
    followHeading(h, turnRows);
  }
}
