// The rotation that best turns some vectors into others: Horn's quaternion, as the greatest eigenvector of a 4 × 4.
import { exp, IDENTITY, multiply, normalize, type Quaternion } from "../geometry/quaternion";
import { addScaled, AXES, norm, scale, type Vector3 } from "../geometry/vector";

export type Pair = [from: Vector3, to: Vector3];

const SQUARINGS = 30;

const quarters = (axis: Vector3, counts: number[]): Quaternion[] =>
  counts.map((count) => exp(scale(axis, (count * Math.PI) / 2)));

/** The 24 rotations that take axes to axes, as most mounts do. */
export const SQUARE_ROTATIONS = [IDENTITY, ...quarters(AXES[0], [1, 2, -1]), ...quarters(AXES[1], [1, -1])].flatMap(
  (face) => quarters(AXES[2], [0, 1, 2, -1]).map((spin) => multiply(spin, face)),
);

/** Where the pairs leave a turn free, it is the least rotation. `restraint` is the weight of that wish against theirs. */
export function bestRotation(pairs: Pair[], restraint = 1e-4): Quaternion {
  const total = pairs.reduce((sum, [from, to]) => sum + norm(from) * norm(to), 1e-12);
  const [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = AXES.map((axis, index) =>
    pairs.reduce((row, [from, to]) => addScaled(row, to, from[index] / total), scale(axis, restraint)),
  );
  const shift = 1 + 3 * restraint;
  let matrix = [
    [shift + xx + yy + zz, yz - zy, zx - xz, xy - yx],
    [yz - zy, shift + xx - yy - zz, xy + yx, zx + xz],
    [zx - xz, xy + yx, shift - xx + yy - zz, yz + zy],
    [xy - yx, zx + xz, yz + zy, shift - xx - yy + zz],
  ];
  for (let i = 0; i < SQUARINGS; i++) {
    const [rows, size] = [matrix, matrix.reduce((trace, row, k) => trace + row[k], 0) ** 2];
    matrix = rows.map((a) => rows.map((b) => a.reduce((sum, value, k) => sum + value * b[k], 0) / size));
  }
  const [w, x, y, z] = matrix.reduce((best, row) => (Math.hypot(...row) > Math.hypot(...best) ? row : best));
  return normalize({ w, x, y, z });
}
