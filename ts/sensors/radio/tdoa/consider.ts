// A difference carries no shift of its anchors. So what rough ones put a position off by is added to its covariance.
import { addScaled, AXES, centroid, scale, solveNormal, subtract, unit, type Vector3 } from "../../../geometry/vector";
import type { Anchor } from "../site";

/** Bounds the dilution along a direction that the anchors do not measure, where other sensors must. */
const LEAST_INFORMATION = 0.01;

/** For each anchor, how far one sigma of its error along the line of sight moves a least-squares fix at `position`. */
export function pullsOf(anchors: readonly Anchor[], position: Vector3, isLevel: boolean): Vector3[] {
  const sights = anchors.map(({ refined }) => unit(subtract(position, refined)));
  const common = centroid(sights);
  const gradients = sights.map((sight) => subtract(sight, common)).map(([x, y, z]): Vector3 => [x, y, isLevel ? 0 : z]);
  const information = AXES.map((axis, i) =>
    gradients.reduce((row, gradient) => addScaled(row, gradient, gradient[i]), scale(axis, LEAST_INFORMATION)),
  );
  return gradients.map((gradient, i) => scale(solveNormal(information, gradient), anchors[i].sigma));
}
