// A round trip that covers a volume in lanes, at all its heights, and goes round the obstacles.
import { InputError } from "../../errors";
import { distance, type Vector3 } from "../../geometry/vector";
import { crosses, isInside } from "../world/sight";
import type { Box } from "../world/types";

/** Lanes, and stops along each. */
const LANES = 4;
/** Cells along each side of a stop's share of the area. It is odd, so that the stop is at a cell's centre. */
const CELLS = 21;
const SIDE = LANES * CELLS;
/** From an obstacle, m. */
const CLEARANCE = 0.15;
/** Shares of the way from the lowest height to the highest, taken in turn. */
const HEIGHTS = [0, 0.5, 1];

export function routeOver({ from, to }: Box, obstacles: readonly Box[]): Vector3[] {
  const walls = obstacles
    .filter((box) => box.from[2] <= to[2] && box.to[2] >= from[2])
    .map((box) => ({
      from: [box.from[0] - CLEARANCE, box.from[1] - CLEARANCE, -1],
      to: [box.to[0] + CLEARANCE, box.to[1] + CLEARANCE, 1],
    }));
  const along = (axis: number, share: number): number => from[axis] + share * (to[axis] - from[axis]);
  const centres = Array.from({ length: SIDE * SIDE }, (_, cell): Vector3 => [
    along(0, ((cell % SIDE) + 0.5) / SIDE),
    along(1, (Math.floor(cell / SIDE) + 0.5) / SIDE),
    0,
  ]);
  const isOpen = (a: number, b: number): boolean => !walls.some((wall) => crosses(wall, centres[a], centres[b]));

  /** Breadth first: for each cell that can be reached, the next one on the way to `goal`. */
  function waysTo(goal: number): Map<number, number> {
    const next = new Map([[goal, goal]]);
    for (const cell of next.keys()) {
      const sides = [cell - SIDE, cell + SIDE, cell % SIDE > 0 ? cell - 1 : -1, (cell + 1) % SIDE > 0 ? cell + 1 : -1];
      for (const other of sides) if (centres[other] && !next.has(other) && isOpen(cell, other)) next.set(other, cell);
    }
    return next;
  }

  // Where walls part the area, it keeps to the largest part.
  const unseen = new Set([...centres.keys()].filter((cell) => !walls.some((wall) => isInside(wall, centres[cell]))));
  let room: number[] = [];
  for (const cell of unseen) {
    const part = [...waysTo(cell).keys()];
    for (const other of part) unseen.delete(other);
    if (part.length > room.length) room = part;
  }
  if (room.length === 0) throw new InputError("obstacles: fill the whole area at those heights. Choose another area");

  const isLongInX = to[0] - from[0] >= to[1] - from[1];
  const stops = Array.from({ length: LANES * LANES }, (_, index) => {
    const [lane, step] = [Math.floor(index / LANES), index % LANES];
    const shares = [lane % 2 ? LANES - 1 - step : step, lane].map((place) => (place + 0.5) / LANES);
    const [x, y] = isLongInX ? shares : shares.toReversed();
    const away = (cell: number): number => distance(centres[cell], [along(0, x), along(1, y), 0]);
    return room.reduce((best, cell) => (away(cell) < away(best) ? cell : best));
  });
  return stops.flatMap((stop, index) => {
    const goal = stops[(index + 1) % stops.length];
    const corners = [stop];
    const next = isOpen(stop, goal) ? undefined : waysTo(goal);
    for (let cell = stop; next && cell !== goal; cell = next.get(cell) ?? goal) {
      if (!isOpen(corners[corners.length - 1], next.get(cell) ?? goal)) corners.push(cell);
    }
    const z = along(2, HEIGHTS[index % HEIGHTS.length]);
    return corners.map((cell): Vector3 => [centres[cell][0], centres[cell][1], z]);
  });
}
