// The space in which a vehicle moves.
import { InputError } from "../../errors";
import type { Settings } from "../../estimator/settings";
import type { AreaFlight } from "../published";
import type { Box } from "../world/types";

const USUAL_HEIGHTS = [0.5, 2];
/** Of an area's side, and of any coordinate, m. */
const [LEAST_SIDE, MOST_SIDE, FARTHEST] = [0.01, 1e4, 1e7];

const areNumbers = (values: readonly number[], count: number): boolean =>
  values?.length === count && values.every((value) => Number.isFinite(value) && Math.abs(value) <= FARTHEST);

/** The least corner first. */
export const ordered = ({ from, to }: Box): Box => ({
  from: from.map((value, axis) => Math.min(value, to[axis])),
  to: from.map((value, axis) => Math.max(value, to[axis])),
});

/** `name` is the option's. */
export function checkHeights(name: string, heights: readonly number[]): void {
  if (!areNumbers(heights, 2)) throw new InputError(`${name}: must be two heights in metres, such as 0.5,2`);
  const [low, high] = heights;
  if (low > high)
    throw new InputError(`${name} ${heights}: is the wrong way round. Give the lower first: ${high},${low}`);
}

/** `dashes` stands before an option's name in a message. */
export function volumeOf({ area, fly }: AreaFlight, { planar, floor }: Settings, dashes = ""): Box {
  if (!areNumbers(area, 4)) throw new InputError(`${dashes}area: must be x0,y0,x1,y1 in metres, such as 0,0,40,20`);
  const sides = [0, 1].map((axis) => Math.abs(area[axis + 2] - area[axis]));
  if (Math.min(...sides) < LEAST_SIDE)
    throw new InputError(
      `${dashes}area ${area}: is empty. Give two opposite corners as x0,y0,x1,y1, such as 0,0,40,20`,
    );
  if (Math.max(...sides) > MOST_SIDE)
    throw new InputError(`${dashes}area ${area}: has a side of over ${MOST_SIDE} m. Give it in metres, or in parts`);
  if (fly) checkHeights(`${dashes}fly`, fly);
  if (planar && fly?.some((height) => height !== planar.height))
    throw new InputError(`${dashes}fly ${fly}: a planar rig stays at its height of ${planar.height} m. Leave it out`);
  const [low, high] = fly ?? (planar ? [planar.height, planar.height] : USUAL_HEIGHTS);
  if (typeof floor === "number" && low < floor && !planar)
    throw new InputError(`${dashes}fly ${low},${high}: goes under the floor, at ${floor} m. Give heights over it`);
  return ordered({ from: [area[0], area[1], low], to: [area[2], area[3], high] });
}
