// The scalar twins of wasm/simd/kernels.ts.
import { BLOCK, BORDER, NEXT, ROW, ROWS, STRIP } from "../layout";

export function clear(h: Float64Array, start: i32, length: i32): void {
  if (length > 64) h.fill(0, start, start + length);
  else for (let i = start, end = start + length; i < end; i++) h[i] = 0;
}

export function clearRow(h: Float64Array, row: i32, width: i32): void {
  for (let at = row, end = row + width; at < end; at += STRIP) h[at] = h[at + 1] = h[at + 2] = h[at + 3] = 0;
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

function firstColumn(strips: i32): i32 {
  return STRIP * (31 - Math.clz32(strips & -strips));
}

/**
 * Adds [J r]ᵀ [J r] of a factor's rows to the upper triangle: a state's panel, the next one, and the corner. For a
 * factor with no border, `firstRows` may give each strip's first row that is not zero, in four bits.
 */
export function addOuterProducts(
  h: Float64Array,
  panel: i32,
  corner: i32,
  width: i32,
  rows: i32,
  strips: i32,
  firstRows: i32,
): void {
  for (let down = strips; down !== 0; down &= down - 1) {
    const row = firstColumn(down);
    const line = row < BORDER ? panel + row * width : corner + (row - BORDER) * width;
    for (let across = down; across !== 0; across &= across - 1) {
      const column = firstColumn(across);
      const tile = row >= NEXT && column < BORDER ? line + column - BLOCK : line + column;
      const first = Math.max((firstRows >> row) & 15, (firstRows >> column) & 15);
      const top = ROWS + first * ROW;
      addTile(h, tile, width, top + row, top + column, ROW, rows - first, 1);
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
