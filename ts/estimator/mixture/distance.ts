import { conjugate, log, multiply } from "../../geometry/quaternion";
import { cross, dot, solveNormal, subtract, type Vector3 } from "../../geometry/vector";
import type { StatePart } from "../../graph/state";
import type { Window } from "../../graph/window";

type Rows = Vector3[];

const determinant = ([a, b, c]: Rows): number => dot(a, cross(b, c));

function rowsOf({ covariance }: Window, part: StatePart): Rows {
  return [0, 1, 2].map((i) => [0, 1, 2].map((j) => covariance.entry(part, i, part, j)) as Vector3);
}

export function gaussianDistance(apart: Vector3, a: Rows, b: Rows): number {
  const mean = a.map((row, i) => row.map((entry, j) => (entry + b[i][j]) / 2) as Vector3);
  const sizes = determinant(mean) / Math.sqrt(determinant(a) * determinant(b));
  return dot(apart, solveNormal(mean, apart)) / 8 + Math.log(sizes) / 2;
}

/** Whether two windows' newest positions, velocities and attitudes each lie within a Bhattacharyya distance. */
export function areWithin(most: number, a: Window, b: Window): boolean {
  const isNear = (part: StatePart, apart: Vector3): boolean =>
    gaussianDistance(apart, rowsOf(a, part), rowsOf(b, part)) < most;
  const position = subtract(a.position(a.last), b.position(b.last));
  // Most are told apart by this bound, as no variance along an axis is greater than the sum of them.
  if (dot(position, position) > 4 * most * (a.covariance.variance("position") + b.covariance.variance("position")))
    return false;
  return (
    isNear("position", position) &&
    isNear("velocity", subtract(a.velocity(a.last), b.velocity(b.last))) &&
    isNear("attitude", log(multiply(a.orientation(a.last), conjugate(b.orientation(b.last)))))
  );
}
