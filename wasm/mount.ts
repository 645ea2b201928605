// A small error of a sensor's mount. What the sensor measured in the body's axes is then off in proportion.
import { cross } from "./maths/vector";
import { Heap } from "./platform";
import { blockValue, BY_BLOCK, RESIDUAL } from "./rows";
import { KEPT2 as work } from "./scratch";

/** Adds `sign` × weights · (block × measured) to a row that is complete but for that. */
export function addMountError(
  h: Heap,
  row: i32,
  to: i32,
  record: i32,
  block: i32,
  measured: i32,
  weights: i32,
  sign: f64,
): void {
  cross(h, work, measured, weights);
  for (let i = 0; i < 3; i++) {
    h[row + BY_BLOCK + block + i] += sign * h[work + i];
    h[row + RESIDUAL] += sign * h[work + i] * blockValue(h, to, record + block + i);
  }
}
