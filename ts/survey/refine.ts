// Least squares over every link, in x and y. Links weigh the same: their error is mostly bias, which does not average.
import { distance, type Vector3 } from "../geometry/vector";
import type { Link } from "./links";

const MAX_ITERATIONS = 100;
const SETTLED_METRES = 1e-10;
/** Also holds the layout's position and heading, which ranges leave free. */
const MIN_DAMPING = 1e-6;

export const residualOf = ({ from, to, range }: Link, points: Vector3[]): number =>
  range - distance(points[from], points[to]);

/** Solves a positive definite system whose right-hand side is the last column, destroying it. */
function solve(rows: Float64Array[]): number[] {
  const size = rows.length;
  rows.forEach((pivot, k) => {
    for (const row of rows) {
      if (row === pivot) continue;
      const factor = row[k] / pivot[k];
      for (let column = k; column <= size; column++) row[column] -= factor * pivot[column];
    }
  });
  return rows.map((row, k) => row[size] / row[k]);
}

function dampedStep(points: Vector3[], links: Link[], damping: number): number[] {
  const size = 2 * points.length;
  const rows = Array.from({ length: size }, () => new Float64Array(size + 1));
  rows.forEach((row, k) => (row[k] = damping));
  for (const link of links) {
    const [from, to] = [points[link.from], points[link.to]];
    const length = distance(from, to) || 1;
    const [x, y] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
    const columns = [2 * link.from, 2 * link.from + 1, 2 * link.to, 2 * link.to + 1, size];
    const values = [-x, -y, x, y, residualOf(link, points)];
    for (let i = 0; i < 4; i++) columns.forEach((column, j) => (rows[columns[i]][column] += values[i] * values[j]));
  }
  return solve(rows);
}

export function refine(start: Vector3[], links: Link[]): Vector3[] {
  const cost = (points: Vector3[]): number => links.reduce((sum, link) => sum + residualOf(link, points) ** 2, 0);
  let [points, damping] = [start, MIN_DAMPING];
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const step = dampedStep(points, links, damping);
    if (step.every((part) => Math.abs(part) < SETTLED_METRES)) break;
    const moved = points.map(([x, y, z], k): Vector3 => [x + step[2 * k], y + step[2 * k + 1], z]);
    if (cost(moved) < cost(points)) [points, damping] = [moved, Math.max(MIN_DAMPING, damping / 10)];
    else damping *= 100;
  }
  return points;
}
