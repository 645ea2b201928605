// One row of any residual, as ts/sensors/model/ has linearised it about the attitudes R₀ and R₀':
//   offset + a · v + a' · v' + b' · p' + c · Log(R R₀ᵀ) + c' · Log(R' R₀'ᵀ) + gains · values
import { ORIENTATION, POSITION, VELOCITY } from "../layout";
import { combineRows } from "../maths/matrix";
import { inverseJacobian, LEFT, log, timesInverse } from "../maths/rotation";
import { copyVector, dot } from "../maths/vector";
import { Heap } from "../platform";
import { blockValue, BY_ATTITUDE, BY_BLOCK, BY_NEXT_ATTITUDE, BY_NEXT_POSITION, BY_NEXT_VELOCITY } from "../rows";
import { BY_VELOCITY, RESIDUAL, ROW } from "../rows";
import { M0 as block, V0 as turn, V1 as nextTurn, V2 as work } from "../scratch";

export const VALUES = 0;
export const BLOCK_VALUES = 12;
export const GAINS = 12;
export const OFFSET = 24;
export const VELOCITY_GAIN = 25;
export const NEXT_VELOCITY_GAIN = 28;
export const NEXT_POSITION_GAIN = 31;
export const ATTITUDE_GAIN = 34;
export const NEXT_ATTITUDE_GAIN = 37;
export const ABOUT = 40;
export const NEXT_ABOUT = 44;
export const SIZE = 48;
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
  for (let i = 0; i < count; i++) {
    const record = first + i * stride;
    const row = rows + i * ROW;
    timesInverse(h, work, from + ORIENTATION, record + ABOUT);
    log(h, turn, work);
    timesInverse(h, work, to + ORIENTATION, record + NEXT_ABOUT);
    log(h, nextTurn, work);
    let sum = h[record + OFFSET] + dot(h, record + NEXT_POSITION_GAIN, to + POSITION);
    sum += dot(h, record + VELOCITY_GAIN, from + VELOCITY) + dot(h, record + NEXT_VELOCITY_GAIN, to + VELOCITY);
    sum += dot(h, record + ATTITUDE_GAIN, turn) + dot(h, record + NEXT_ATTITUDE_GAIN, nextTurn);
    for (let j = 0; j < BLOCK_VALUES; j++) sum += h[record + GAINS + j] * blockValue(h, to, record + VALUES + j);
    h[row + RESIDUAL] = sum;
    if (!full) continue;

    copyVector(h, row + BY_VELOCITY, record + VELOCITY_GAIN);
    copyVector(h, row + BY_NEXT_VELOCITY, record + NEXT_VELOCITY_GAIN);
    copyVector(h, row + BY_NEXT_POSITION, record + NEXT_POSITION_GAIN);
    inverseJacobian(h, block, turn, LEFT);
    combineRows(h, row + BY_ATTITUDE, record + ATTITUDE_GAIN, block, 3);
    inverseJacobian(h, block, nextTurn, LEFT);
    combineRows(h, row + BY_NEXT_ATTITUDE, record + NEXT_ATTITUDE_GAIN, block, 3);
    for (let j = 0; j < BLOCK_VALUES; j++) h[row + BY_BLOCK + j] = h[record + GAINS + j];
  }
}
