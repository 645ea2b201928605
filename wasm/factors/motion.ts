// Smooth motion, in place of the IMU: velocity and attitude are random walks. In the world frame:
//   rotation  Log(R' Rᵀ)                 variance attitudeWalk² t
//   velocity  v' - v                     variance velocityWalk² t
//   position  p' - p - (v + v') t / 2    variance velocityWalk² t³ / 12, independent of the row above
import { Heap } from "../platform";
import {
  ATTITUDE,
  ATTITUDE_WALK,
  M0,
  NEXT,
  ORIENTATION,
  POSITION,
  ROW,
  ROWS,
  STEP_SECONDS,
  V0,
  V1,
  VELOCITY,
  VELOCITY_WALK,
} from "../layout";
import { putBlock, putColumn, putDiagonal } from "../maths/matrix";
import { inverseJacobian, LEFT, log, RIGHT, timesInverse } from "../maths/rotation";
import { addScaled, subtract } from "../maths/vector";
import { addSquaredResiduals, clearRows, residualColumn, stripOf, stripsOf } from "../rows";

export const MOTION_ROWS = 9;
const ROTATION_ROWS = ROWS;
const VELOCITY_ROWS = ROWS + 3 * ROW;
const POSITION_ROWS = ROWS + 6 * ROW;

const turn = V0;
const work = V1;
const block = M0;

/** Writes the factor's rows, or their residuals alone, and returns their strips. */
export function motionFactor(h: Heap, from: i32, to: i32, withJacobian: boolean): i32 {
  const t = h[STEP_SECONDS];
  const rotationWeight = 1 / (h[ATTITUDE_WALK] * Math.sqrt(t));
  const velocityWeight = 1 / (h[VELOCITY_WALK] * Math.sqrt(t));
  const positionWeight = (velocityWeight * Math.sqrt(12)) / t;
  const residual = residualColumn(h);
  if (withJacobian) clearRows(h, MOTION_ROWS);

  timesInverse(h, work, to + ORIENTATION, from + ORIENTATION);
  log(h, turn, work);
  putColumn(h, ROTATION_ROWS + residual, turn, rotationWeight);
  subtract(h, work, to + VELOCITY, from + VELOCITY);
  putColumn(h, VELOCITY_ROWS + residual, work, velocityWeight);
  subtract(h, work, to + POSITION, from + POSITION);
  addScaled(h, work, work, from + VELOCITY, -0.5 * t);
  addScaled(h, work, work, to + VELOCITY, -0.5 * t);
  putColumn(h, POSITION_ROWS + residual, work, positionWeight);
  addSquaredResiduals(h, MOTION_ROWS);
  if (!withJacobian) return 0;

  inverseJacobian(h, block, turn, RIGHT);
  putBlock(h, ROTATION_ROWS + ATTITUDE, block, 3, -rotationWeight);
  inverseJacobian(h, block, turn, LEFT);
  putBlock(h, ROTATION_ROWS + NEXT + ATTITUDE, block, 3, rotationWeight);
  putDiagonal(h, VELOCITY_ROWS + VELOCITY, -velocityWeight);
  putDiagonal(h, VELOCITY_ROWS + NEXT + VELOCITY, velocityWeight);
  putDiagonal(h, POSITION_ROWS + POSITION, -positionWeight);
  putDiagonal(h, POSITION_ROWS + NEXT + POSITION, positionWeight);
  putDiagonal(h, POSITION_ROWS + VELOCITY, -0.5 * t * positionWeight);
  putDiagonal(h, POSITION_ROWS + NEXT + VELOCITY, -0.5 * t * positionWeight);
  return stripsOf(VELOCITY, POSITION + 2) | stripsOf(NEXT + VELOCITY, NEXT + POSITION + 2) | stripOf(residual);
}
