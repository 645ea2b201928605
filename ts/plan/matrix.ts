// Symmetric matrices: 3 by 3 as their rows, and larger ones in one array.
import { addScaled, AXES, cross, dot, scale, type Vector3, type Vector3Like } from "../geometry/vector";

export type Matrix3 = Vector3[];

export const diagonal = (values: Vector3Like): Matrix3 => AXES.map((axis, i) => scale(axis, values[i]));
export const times = ([a, b, c]: Matrix3, v: Vector3Like): Vector3 => [dot(a, v), dot(b, v), dot(c, v)];
export const sum = (a: Matrix3, b: Matrix3, factor = 1): Matrix3 => a.map((row, i) => addScaled(row, b[i], factor));

/** Adds `weight a bᵀ` in place. */
export function addOuter(matrix: Matrix3, a: Vector3Like, weight = 1, b = a): Matrix3 {
  for (let i = 0; i < 3; i++) for (let j = 0; j < 3; j++) matrix[i][j] += weight * a[i] * b[j];
  return matrix;
}

export function inverse([a, b, c]: Matrix3): Matrix3 {
  const first = cross(b, c);
  return [first, cross(c, a), cross(a, b)].map((row) => scale(row, 1 / dot(a, first)));
}

/** By Jacobi's rotations. */
export function eigen(matrix: Matrix3): { values: number[]; vectors: Vector3[] } {
  const [a, vectors] = [matrix.map((row) => scale(row, 1)), diagonal([1, 1, 1])];
  for (let turn = 0; turn < 15; turn++) {
    const [p, q, r] = [turn % 3, (turn + 1) % 3, (turn + 2) % 3];
    const off = a[p][q];
    if (off * off <= 1e-14 * Math.abs(a[p][p] * a[q][q])) continue;
    const ratio = (a[q][q] - a[p][p]) / (2 * off);
    const tangent = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.sqrt(ratio * ratio + 1));
    const cosine = 1 / Math.sqrt(tangent * tangent + 1);
    const [sine, rp, rq] = [tangent * cosine, a[r][p], a[r][q]];
    a[p][p] -= tangent * off;
    a[q][q] += tangent * off;
    a[p][q] = a[q][p] = 0;
    a[r][p] = a[p][r] = cosine * rp - sine * rq;
    a[r][q] = a[q][r] = sine * rp + cosine * rq;
    for (let k = 0; k < 3; k++) {
      const along = vectors[p][k];
      vectors[p][k] = cosine * along - sine * vectors[q][k];
      vectors[q][k] = sine * along + cosine * vectors[q][k];
    }
  }
  return { values: a.map((row, i) => row[i]), vectors };
}

/** Inverts a positive definite matrix in place, by Gauss-Jordan. */
export function invert(matrix: Float64Array, size: number): void {
  for (let pivot = 0; pivot < size; pivot++) {
    const own = pivot * size;
    const factor = 1 / matrix[own + pivot];
    matrix[own + pivot] = 1;
    for (let j = 0; j < size; j++) matrix[own + j] *= factor;
    for (let row = 0; row < matrix.length; row += size) {
      const share = matrix[row + pivot];
      if (row === own || share === 0) continue;
      matrix[row + pivot] = 0;
      for (let j = 0; j < size; j++) matrix[row + j] -= share * matrix[own + j];
    }
  }
}
