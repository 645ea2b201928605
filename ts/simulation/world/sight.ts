// Which anchors can be heard from where.
import { distance, type Vector3Like } from "../../geometry/vector";
import type { Box, World } from "./types";

/** A line that only grazes a box, as from an anchor that hangs on its face, passes, m. */
const GRAZE = 1e-4;

export const isInside = ({ from, to }: Box, point: Vector3Like): boolean =>
  [0, 1, 2].every((axis) => point[axis] > from[axis] + GRAZE && point[axis] < to[axis] - GRAZE);

/** Whether the line from `a` to `b` passes through a box, whose `from` is its least corner. It may have no thickness. */
export function crosses({ from, to }: Box, a: Vector3Like, b: Vector3Like): boolean {
  const margin = GRAZE / distance(a, b);
  let [enters, leaves] = [margin, 1 - margin];
  for (let axis = 0; axis < 3 && enters <= leaves; axis++) {
    const span = b[axis] - a[axis];
    const [low, high] = [from[axis] - a[axis], to[axis] - a[axis]];
    if (span === 0) {
      if (low > 0 || high < 0) return false;
      continue;
    }
    enters = Math.max(enters, (span > 0 ? low : high) / span);
    leaves = Math.min(leaves, (span > 0 ? high : low) / span);
  }
  return enters <= leaves;
}

export const isInSight = (
  { obstacles = [], reach = Infinity }: Pick<World, "obstacles" | "reach">,
  anchor: Vector3Like,
  point: Vector3Like,
): boolean => distance(anchor, point) <= reach && !obstacles.some((box) => crosses(box, anchor, point));
