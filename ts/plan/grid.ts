import { InputError } from "../errors";
import type { Vector3 } from "../geometry/vector";
import { isInside } from "../simulation/world/sight";
import type { Box } from "../simulation/world/types";
import type { Extent } from "./types";

export interface Grid {
  columns: number;
  rows: number;
  /** The cells' centres at the lowest, the middle and the highest height, but for those inside an obstacle. */
  points: Vector3[];
  /** Of each point, row by row. */
  cells: number[];
}

/** About `count` cells, as square as may be. */
export function gridOver({ from, to }: Box, obstacles: readonly Box[], count: number): Grid {
  const [width, depth] = [to[0] - from[0], to[1] - from[1]];
  const rows = Math.max(2, Math.min(count / 2, Math.round(Math.sqrt((count * depth) / width))));
  const grid: Grid = { columns: Math.round(count / rows), rows, points: [], cells: [] };
  for (let cell = 0; cell < grid.columns * rows; cell++) {
    const x = from[0] + (((cell % grid.columns) + 0.5) * width) / grid.columns;
    const y = from[1] + ((Math.floor(cell / grid.columns) + 0.5) * depth) / rows;
    for (const z of new Set([from[2], (from[2] + to[2]) / 2, to[2]])) {
      if (obstacles.some((box) => isInside(box, [x, y, z]))) continue;
      grid.points.push([x, y, z]);
      grid.cells.push(cell);
    }
  }
  if (grid.points.length === 0)
    throw new InputError("obstacles: fill the whole area at those heights. Choose another area");
  return grid;
}

export function extentOf(values: readonly number[]): Extent {
  const sorted = Float64Array.from(values).sort();
  return { median: sorted[sorted.length >> 1], worst: sorted[sorted.length - 1] };
}
