// Least squares over every link, in x and y. Links weigh the same: their error is mostly bias, which does not average.
import { type Emit, minimise, type Schedule } from "../fit/least-squares";
import { distance, type Vector3 } from "../geometry/vector";
import type { Link } from "./links";

/** The damping holds the layout's position and heading, which ranges leave free. */
const TO_THE_END: Schedule = { maxIterations: 200, firstDamping: 1e-6, minDamping: 1e-6, costTolerance: 1e-14 };

export const residualOf = ({ from, to, range }: Link, points: Vector3[]): number =>
  range - distance(points[from], points[to]);

export function refine(start: Vector3[], links: Link[]): Vector3[] {
  const pointsOf = (values: Float64Array): Vector3[] =>
    start.map(([, , z], k) => [values[2 * k], values[2 * k + 1], z]);
  function residuals(values: Float64Array, emit: Emit): void {
    const points = pointsOf(values);
    for (const link of links) {
      const [from, to] = [points[link.from], points[link.to]];
      const length = distance(from, to) || 1;
      const [x, y] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
      emit(residualOf(link, points), [2 * link.from, 2 * link.from + 1, 2 * link.to, 2 * link.to + 1], [x, y, -x, -y]);
    }
  }
  const first = Float64Array.from(start.flatMap(([x, y]) => [x, y]));
  return pointsOf(minimise({ chain: 0, band: 0, turns: [], residuals }, first, TO_THE_END).values);
}
