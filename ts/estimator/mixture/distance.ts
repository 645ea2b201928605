import { conjugate, log, multiply } from "../../geometry/quaternion";
import { cross, dot, solveNormal, subtract, type Vector3 } from "../../geometry/vector";
import type { Window } from "../../graph/window";

type Rows = Vector3[];
const PARTS = ["position", "velocity", "attitude"] as const;

const determinant = ([a, b, c]: Rows): number => dot(a, cross(b, c));

function rowsOf({ covariance }: Window, part: (typeof PARTS)[number]): Rows {
  return [0, 1, 2].map((i) => [0, 1, 2].map((j) => covariance.entry(part, i, part, j)) as Vector3);
}

export function gaussianDistance(apart: Vector3, a: Rows, b: Rows): number {
  const mean = a.map((row, i) => row.map((entry, j) => (entry + b[i][j]) / 2) as Vector3);
  const sizes = determinant(mean) / Math.sqrt(determinant(a) * determinant(b));
  return dot(apart, solveNormal(mean, apart)) / 8 + Math.log(sizes) / 2;
}

/** Between two windows' newest states: the greatest of those of their positions, velocities and attitudes. */
export function bhattacharyyaDistance(a: Window, b: Window): number {
  const [first, second] = [a.state(a.last), b.state(b.last)];
  const apart = {
    position: subtract(first.position, second.position),
    velocity: subtract(first.velocity, second.velocity),
    attitude: log(multiply(first.orientation, conjugate(second.orientation))),
  };
  return Math.max(...PARTS.map((part) => gaussianDistance(apart[part], rowsOf(a, part), rowsOf(b, part))));
}
