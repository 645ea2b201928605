// The velocity is a random walk that keeps a share of itself over an interval of length t. The sigma of each row is the
// walk's density along that axis:
//   (v' - retention v) / √t
import { STEP_SECONDS, VELOCITY } from "../layout";
import { Heap } from "../platform";
import { BY_NEXT_VELOCITY, BY_VELOCITY, followHeading, RESIDUAL, ROW } from "../rows";

export const BLOCK_VALUES = 0;
export const RETENTION = 0;
export const SIZE = 1;
export const PARTS = 3;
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
  const weight = 1 / Math.sqrt(h[STEP_SECONDS]);
  for (let i = 0; i < count; i++) {
    for (let axis = 0; axis < 3; axis++) {
      const row = rows + (3 * i + axis) * ROW;
      const retention = h[first + i * stride + RETENTION];
      h[row + RESIDUAL] = weight * (h[to + VELOCITY + axis] - retention * h[from + VELOCITY + axis]);
      if (!full) continue;

      h[row + BY_NEXT_VELOCITY + axis] = weight;
      h[row + BY_VELOCITY + axis] = -weight * retention;
    }
    if (full) followHeading(h, rows + 3 * i * ROW);
  }
}
