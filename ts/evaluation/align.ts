// The rigid transform that carries the estimate's frame onto the truth's.
import { InputError } from "../errors";
import type { Pose } from "../geometry/pose";
import { conjugate, fromYaw, IDENTITY, multiply, normalize, rotate, type Quaternion } from "../geometry/quaternion";
import { centroid, subtract, type Vector3 } from "../geometry/vector";
import type { Pair } from "./pairs";

export const ALIGNMENTS = ["none", "first", "yaw", "se3"] as const;
export type Alignment = (typeof ALIGNMENTS)[number];

/** Separates eigenvalues that differ by a part in 10¹¹, and leaves those that differ only by rounding tied. */
const SQUARINGS = 42;

/** Horn's method: the quaternion is the top eigenvector of a 4x4 matrix, found here by squaring it over and over. */
export function bestRotation(products: number[][]): Quaternion {
  const [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = products;
  // No eigenvalue is below minus this, so after the shift the top one is also the largest in size.
  const shift = 2 * Math.hypot(...products.flat()) || 1;
  let matrix = [
    [shift + xx + yy + zz, yz - zy, zx - xz, xy - yx],
    [yz - zy, shift + xx - yy - zz, xy + yx, zx + xz],
    [zx - xz, xy + yx, shift - xx + yy - zz, yz + zy],
    [xy - yx, zx + xz, yz + zy, shift - xx - yy + zz],
  ];
  for (let count = 0; count < SQUARINGS; count++) {
    const size = Math.hypot(...matrix.flat());
    const rows = matrix.map((row) => row.map((value) => value / size));
    matrix = rows.map((a) => rows.map((b) => a.reduce((sum, value, k) => sum + value * b[k], 0)));
  }
  // A straight path leaves a tie, and the first row is then the smallest of the rotations that fit.
  const [w, x, y, z] = matrix.find((row, k) => row[k] > 0.01) ?? matrix[0];
  return normalize({ w, x, y, z });
}

const carrying = (from: Vector3, to: Vector3, orientation: Quaternion): Pose => ({
  position: subtract(to, rotate(orientation, from)),
  orientation,
});

export function truthFromEstimate(pairs: Pair[], alignment: Alignment): Pose {
  if (alignment === "none") return { position: [0, 0, 0], orientation: IDENTITY };
  if (alignment === "first") {
    const [{ estimate, truth }] = pairs;
    if (!estimate.orientation || !truth.orientation) {
      throw new InputError(
        "Alignment by the first pose needs an orientation in both trajectories. Align by yaw or se3.",
      );
    }
    return carrying(estimate.position, truth.position, multiply(truth.orientation, conjugate(estimate.orientation)));
  }
  const from = centroid(pairs.map(({ estimate }) => estimate.position));
  const to = centroid(pairs.map(({ truth }) => truth.position));
  const product = (i: number, j: number): number =>
    pairs.reduce((sum, { estimate, truth }) => sum + (estimate.position[i] - from[i]) * (truth.position[j] - to[j]), 0);
  const rotation =
    alignment === "yaw"
      ? fromYaw(Math.atan2(product(0, 1) - product(1, 0), product(0, 0) + product(1, 1)))
      : bestRotation([0, 1, 2].map((i) => [0, 1, 2].map((j) => product(i, j))));
  return carrying(from, to, rotation);
}
