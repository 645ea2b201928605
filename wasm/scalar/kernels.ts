// The scalar twins of wasm/simd/kernels.ts.
import { STRIP } from "../layout";
import { BY_BLOCK, ROW, ROWS, STATE_PRODUCTS } from "../rows";

export function clear(h: Float64Array, start: i32, length: i32): void {
  if (length > 64) h.fill(0, start, start + length);
  else for (let i = start, end = start + length; i < end; i++) h[i] = 0;
}

/** Copies forwards: where the two overlap, the target must come first. */
export function copy(h: Float64Array, target: i32, source: i32, length: i32): void {
  if (length > 64) h.copyWithin(target, source, source + length);
  else for (let i = 0; i < length; i++) h[target + i] = h[source + i];
}

export function dotProduct(h: Float64Array, a: i32, b: i32, length: i32): f64 {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += h[a + i] * h[b + i];
  return sum;
}

/** target += factor source */
export function addMultiple(h: Float64Array, target: i32, source: i32, length: i32, factor: f64): void {
  for (let i = 0; i < length; i++) h[target + i] += factor * h[source + i];
}

/** Into a row. A column's entries lie `stride` apart. */
export function copyColumn(h: Float64Array, target: i32, column: i32, stride: i32, count: i32): void {
  for (let i = 0; i < count; i++, column += stride) h[target + i] = h[column];
}

export function addColumn(h: Float64Array, target: i32, targetStride: i32, column: i32, stride: i32, count: i32): void {
  for (; count > 0; count--, target += targetStride, column += stride) h[target] += h[column];
}

export function scaleColumn(h: Float64Array, column: i32, stride: i32, count: i32, factor: f64): void {
  for (; count > 0; count--, column += stride) h[column] *= factor;
}

/** Its length is whole strips. */
export function scaleRow(h: Float64Array, row: i32, length: i32, factor: f64): void {
  scaleColumn(h, row, 1, length, factor);
}

/** The dot product of two columns of ROWS, from the entries `a` and `b` down to the row at `end`. */
export function multiplyColumns(h: Float64Array, a: i32, b: i32, end: i32): f64 {
  let sum = 0;
  for (; a < end; a += ROW, b += ROW) sum += h[a] * h[b];
  return sum;
}

/** Adds to `target` the columns before BY_BLOCK of the rows from `first` to `end`, each times its entry in `column`. */
export function addRowMultiple(h: Float64Array, target: i32, first: i32, end: i32, column: i32): void {
  for (let row = first; row < end; row += ROW) {
    if (h[row + column] !== 0) addMultiple(h, target, row, BY_BLOCK, h[row + column]);
  }
}

/** Adds the products of the columns before BY_BLOCK, over the first of ROWS, to the upper triangle of STATE_PRODUCTS. */
export function addStateProducts(h: Float64Array, rows: i32): void {
  for (let row = 0; row < BY_BLOCK; row += STRIP) {
    for (let column = row; column < BY_BLOCK; column += STRIP) {
      addTile(h, STATE_PRODUCTS + row * BY_BLOCK + column, BY_BLOCK, ROWS + row, ROWS + column, ROW, rows, 1);
    }
  }
}

/** tile += sign leftᵀ right, four by four, in two halves so that the sums stay in registers. */
export function addTile(
  h: Float64Array,
  tile: i32,
  tileStride: i32,
  left: i32,
  right: i32,
  stride: i32,
  rows: i32,
  sign: i32,
): void {
  for (let half = 0; half < STRIP; half += 2) {
    let a0 = 0,
      a1 = 0,
      a2 = 0,
      a3 = 0,
      b0 = 0,
      b1 = 0,
      b2 = 0,
      b3 = 0;
    for (let k = 0, l = left + half, r = right; k < rows; k++, l += stride, r += stride) {
      const a = h[l];
      const b = h[l + 1];
      const r0 = h[r];
      const r1 = h[r + 1];
      const r2 = h[r + 2];
      const r3 = h[r + 3];
      a0 += a * r0;
      a1 += a * r1;
      a2 += a * r2;
      a3 += a * r3;
      b0 += b * r0;
      b1 += b * r1;
      b2 += b * r2;
      b3 += b * r3;
    }
    const upper = tile + half * tileStride;
    const lower = upper + tileStride;
    h[upper] += sign * a0;
    h[upper + 1] += sign * a1;
    h[upper + 2] += sign * a2;
    h[upper + 3] += sign * a3;
    h[lower] += sign * b0;
    h[lower + 1] += sign * b1;
    h[lower + 2] += sign * b2;
    h[lower + 3] += sign * b3;
  }
}
