// What the marginalised states knew of the oldest state and the calibration: ½ [d 1] A [d 1]ᵀ, where d is the difference
// from the point at which A was formed, and Log(R R₀ᵀ) for the attitude.
import { addMultiple, clear, copy, dotProduct, Heap, toInt } from "../platform";
import {
  ATTITUDE,
  BLOCK,
  BORDER,
  CALIBRATION,
  CALIBRATION_COUNT,
  COST,
  LONG0,
  LONG1,
  M0,
  ORIENTATION,
  PRIOR_CALIBRATION,
  PRIOR_MATRIX,
  PRIOR_STATE,
  STATES,
  TANGENT_SIZE,
  V0,
  WIDTH,
} from "../layout";
import { combineRows } from "../maths/matrix";
import { inverseJacobian, LEFT, log, timesInverse } from "../maths/rotation";
import { set } from "../maths/vector";

const difference = LONG0;
const gradient = LONG1;
const work = V0;
const byAttitude = M0;

/** Comes first: it writes, and does not add to, the first panel and the corner. */
export function priorFactor(h: Heap, window: i32, panel: i32, corner: i32, withJacobian: boolean): void {
  const width = toInt(h[WIDTH]);
  const size = width - BLOCK;
  const matrix = window + PRIOR_MATRIX;
  measureDifference(h, window, size);
  for (let i = 0; i < size; i++) h[gradient + i] = dotProduct(h, matrix + i * size, difference, size);
  h[COST] += 0.5 * dotProduct(h, gradient, difference, size);
  if (!withJacobian) return;

  for (let i = 0; i < size - 1; i++) {
    const row = i < BLOCK ? panel + i * width : corner + (i - BLOCK) * width;
    if (i < BLOCK) copy(h, row, matrix + i * size, BLOCK);
    copy(h, row + BORDER, matrix + i * size + BLOCK, size - BLOCK);
    h[row + width - 1] = h[gradient + i];
  }
  inverseJacobian(h, byAttitude, difference + ATTITUDE, LEFT);
  for (let i = 0; i < TANGENT_SIZE; i++) {
    combineRows(h, panel + i * width + ATTITUDE, panel + i * width + ATTITUDE, byAttitude, 3);
  }
  for (let top = panel + ATTITUDE * width, end = top + width; top < end; top++) {
    set(h, work, h[top], h[top + width], h[top + 2 * width]);
    combineRows(h, work, work, byAttitude, 3);
    // @unroll
    for (let i = 0; i < 3; i++) h[top + i * width] = h[work + i];
  }
}

function measureDifference(h: Heap, window: i32, size: i32): void {
  clear(h, difference, size);
  for (let i = 0; i < TANGENT_SIZE; i++) h[difference + i] = h[window + STATES + i] - h[window + PRIOR_STATE + i];
  timesInverse(h, work, window + STATES + ORIENTATION, window + PRIOR_STATE + ORIENTATION);
  log(h, difference + ATTITUDE, work);
  for (let i = 0, count = toInt(h[CALIBRATION_COUNT]); i < count; i++) {
    h[difference + BLOCK + i] = h[window + CALIBRATION + i] - h[window + PRIOR_CALIBRATION + i];
  }
  h[difference + size - 1] = 1;
}

/** Lets one of the prior's values take a random step of this variance. `index` counts through state and border. */
export function loosenPrior(h: Heap, window: i32, index: i32, variance: f64): void {
  const size = toInt(h[WIDTH]) - BLOCK;
  const matrix = window + PRIOR_MATRIX;
  const coupling = LONG0;
  copy(h, coupling, matrix + index * size, size);
  const gain = variance / (1 + variance * h[coupling + index]);
  for (let i = 0; i < size; i++) addMultiple(h, matrix + i * size, coupling, size, -gain * h[coupling + i]);
}
