import type { Plane } from "./plane";
import { addScaled, distance, scale, solveNormal, subtract, type Vector3 } from "./vector";

export interface Sphere {
  centre: Vector3;
  radius: number;
}

const ITERATIONS = 40;
/** A miss beyond this counts in proportion and not squared, m. */
const ROBUST_METRES = 0.3;
const DAMPING = 1e-3;

/** The point nearest to all spheres, searched from one side of their centres' plane: +1 or -1. */
export function multilaterate(spheres: readonly Sphere[], plane: Plane, side: number): Vector3 {
  const meanRadius = spheres.reduce((sum, { radius }) => sum + radius, 0) / spheres.length;
  let point = addScaled(plane.centre, plane.normal, side * meanRadius);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const step = newtonStep(spheres, point);
    let length = 1;
    while (length > 1e-3 && !(miss(spheres, addScaled(point, step, length)) < miss(spheres, point))) length /= 2;
    if (length <= 1e-3) break;
    point = addScaled(point, step, length);
  }
  // A search that ends in the plane, or past it, would leave this side untried.
  const least = 0.02 * plane.spread;
  const height = side * plane.height(point);
  return plane.isFlat && height < least
    ? addScaled(point, plane.normal, side * (Math.max(least, -height) - height))
    : point;
}

function miss(spheres: readonly Sphere[], point: Vector3): number {
  return spheres.reduce(
    (sum, { centre, radius }) => sum + Math.hypot(distance(point, centre) - radius, ROBUST_METRES),
    0,
  );
}

function newtonStep(spheres: readonly Sphere[], point: Vector3): Vector3 {
  let rows: Vector3[] = [
    [DAMPING, 0, 0],
    [0, DAMPING, 0],
    [0, 0, DAMPING],
  ];
  let pull: Vector3 = [0, 0, 0];
  for (const { centre, radius } of spheres) {
    const length = distance(point, centre) + 1e-9;
    const direction = scale(subtract(point, centre), 1 / length);
    const weight = 1 / Math.hypot(length - radius, ROBUST_METRES);
    rows = rows.map((row, axis) => addScaled(row, direction, weight * direction[axis]));
    pull = addScaled(pull, direction, weight * (radius - length));
  }
  return solveNormal(rows, pull);
}
