// Three by three matrices, row by row, by address.
import { Heap } from "../platform";
import { ROW } from "../rows";
import { cross, dot, scale, set } from "./vector";

/** out = M v */
export function transform(h: Heap, out: i32, m: i32, v: i32): void {
  set(h, out, dot(h, m, v), dot(h, m + 3, v), dot(h, m + 6, v));
}

/** out = vᵀ M, where M's rows lie `stride` apart. */
export function combineRows(h: Heap, out: i32, v: i32, m: i32, stride: i32): void {
  const x = h[v];
  const y = h[v + 1];
  const z = h[v + 2];
  const middle = m + stride;
  const last = middle + stride;
  set(
    h,
    out,
    x * h[m] + y * h[middle] + z * h[last],
    x * h[m + 1] + y * h[middle + 1] + z * h[last + 1],
    x * h[m + 2] + y * h[middle + 2] + z * h[last + 2],
  );
}

/** out = A B, where B's rows lie `stride` apart. `out` may be A. */
export function product(h: Heap, out: i32, a: i32, b: i32, stride: i32): void {
  combineRows(h, out, a, b, stride);
  combineRows(h, out + 3, a + 3, b, stride);
  combineRows(h, out + 6, a + 6, b, stride);
}

/** out = diag(weights) M */
export function weighRows(h: Heap, out: i32, weights: i32, m: i32): void {
  scale(h, out, m, h[weights]);
  scale(h, out + 3, m + 3, h[weights + 1]);
  scale(h, out + 6, m + 6, h[weights + 2]);
}

/** out = M [v]× */
export function timesSkew(h: Heap, out: i32, m: i32, v: i32): void {
  cross(h, out, m, v);
  cross(h, out + 3, m + 3, v);
  cross(h, out + 6, m + 6, v);
}

/** out = I + first [v]× + second [v]×² */
export function skewPolynomial(h: Heap, out: i32, v: i32, first: f64, second: f64): void {
  const x = h[v];
  const y = h[v + 1];
  const z = h[v + 2];
  set(h, out, 1 - second * (y * y + z * z), second * x * y - first * z, second * x * z + first * y);
  set(h, out + 3, second * x * y + first * z, 1 - second * (x * x + z * z), second * y * z - first * x);
  set(h, out + 6, second * x * z - first * y, second * y * z + first * x, 1 - second * (x * x + y * y));
}

/** Writes factor M, whose rows lie `stride` apart, as a block of a factor's rows. */
export function putBlock(h: Heap, corner: i32, m: i32, stride: i32, factor: f64): void {
  scale(h, corner, m, factor);
  scale(h, corner + ROW, m + stride, factor);
  scale(h, corner + 2 * ROW, m + 2 * stride, factor);
}

/** Writes factor v down a column of a factor's rows. */
export function putColumn(h: Heap, top: i32, v: i32, factor: f64): void {
  h[top] = factor * h[v];
  h[top + ROW] = factor * h[v + 1];
  h[top + 2 * ROW] = factor * h[v + 2];
}

/** The same, with each entry multiplied by its own weight. */
export function putWeightedColumn(h: Heap, top: i32, weights: i32, v: i32, factor: f64): void {
  h[top] = factor * h[weights] * h[v];
  h[top + ROW] = factor * h[weights + 1] * h[v + 1];
  h[top + 2 * ROW] = factor * h[weights + 2] * h[v + 2];
}

/** Writes value I as a block of a factor's rows, over zeros. */
export function putDiagonal(h: Heap, corner: i32, value: f64): void {
  h[corner] = value;
  h[corner + ROW + 1] = value;
  h[corner + 2 * ROW + 2] = value;
}
