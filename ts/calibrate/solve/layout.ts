// The anchors' uncertainty in their own frame. Ranges cannot show a shift of all of them, nor a turn about the vertical:
// ../anchor-frame.ts has the uncertainty of those.
import { centroid, subtract, type Vector3 } from "../../geometry/vector";

type Matrix = number[][];

const dotOf = (a: readonly number[], b: readonly number[]): number => a.reduce((sum, x, i) => sum + x * b[i], 0);

/** Takes those four motions out of the covariance of some points, which has three rows for each. */
export function withoutGauge(covariance: Matrix, points: readonly Vector3[], isHeightFree: boolean): Matrix {
  const centre = centroid(points);
  const shifts = (isHeightFree ? [0, 1, 2] : [0, 1]).map((axis) =>
    points.flatMap(() => [0, 1, 2].map((i) => Number(i === axis))),
  );
  const turn = points.map((point) => subtract(point, centre)).flatMap(([x, y]) => [-y, x, 0]);
  // They are at right angles to each other already.
  const motions = [...shifts, turn].filter((motion) => dotOf(motion, motion) > 0);
  const project = (row: number[]): number[] =>
    motions.reduce((left, motion) => {
      const share = dotOf(left, motion) / dotOf(motion, motion);
      return left.map((x, i) => x - share * motion[i]);
    }, row);
  const half = covariance.map(project);
  return half.map((_, column) => project(half.map((row) => row[column])));
}
