// The scalar twin of native/cholesky.cpp. A panel is some rows of the normal equations, which open with their own
// triangle and end with the right-hand side. It becomes rows of U, in Uᵀ U. U's diagonal is stored inverted, and what
// lies below it is never read.
import { STRIP } from "../layout";
import { addTile, dotProduct } from "./kernels";

function factorRows(h: Float64Array, top: i32, width: i32, size: i32): boolean {
  for (let i = 0; i < size; i++) {
    const row = top + i * width;
    let pivot = h[row + i];
    for (let above = top + i; above < row; above += width) pivot -= h[above] * h[above];
    if (!(pivot > 0 && pivot < Infinity)) return false;
    const inverse = 1 / Math.sqrt(pivot);
    for (let column = i & -STRIP; column < width; column += STRIP) {
      const at = row + column;
      let a = h[at],
        b = h[at + 1],
        c = h[at + 2],
        d = h[at + 3];
      for (let above = top; above < row; above += width) {
        const factor = h[above + i];
        a -= factor * h[above + column];
        b -= factor * h[above + column + 1];
        c -= factor * h[above + column + 2];
        d -= factor * h[above + column + 3];
      }
      h[at] = a * inverse;
      h[at + 1] = b * inverse;
      h[at + 2] = c * inverse;
      h[at + 3] = d * inverse;
    }
    h[row + i] = inverse;
  }
  return true;
}

/**
 * Factorises a panel, and takes it out of the front, which stands for its columns from `own` on. False if the panel is
 * not positive definite.
 */
export function eliminate(h: Float64Array, panel: i32, rows: i32, own: i32, width: i32, front: i32): boolean {
  if (!factorRows(h, panel, width, rows)) return false;
  const size = width - own;
  for (let row = 0; row < size; row += STRIP) {
    for (let column = row; column < size; column += STRIP) {
      addTile(h, front + row * size + column, size, panel + own + row, panel + own + column, width, rows, -1);
    }
  }
  return true;
}

/**
 * Solves a panel for the first entries of x, given the others, of which the last is 1. Returns the sum of the squares
 * of its right-hand side.
 */
export function substitute(h: Float64Array, panel: i32, rows: i32, width: i32, x: i32): f64 {
  let squares = 0;
  for (let i = rows - 1; i >= 0; i--) {
    const row = panel + i * width;
    h[x + i] = -h[row + i] * dotProduct(h, row + i + 1, x + i + 1, width - i - 1);
    squares += h[row + width - 1] * h[row + width - 1];
  }
  return squares;
}

/**
 * Takahashi's recursion: fills in the first rows and columns of a symmetric covariance, given the rest, which is zero
 * for the right-hand side.
 */
export function invert(h: Float64Array, panel: i32, rows: i32, width: i32, covariance: i32, stride: i32): void {
  for (let i = rows - 1; i >= 0; i--) {
    const row = panel + i * width;
    const out = covariance + i * stride;
    const inverse = h[row + i];
    for (let column = i & -STRIP; column < width; column += STRIP) {
      let a = 0,
        b = 0,
        c = 0,
        d = 0;
      for (let k = i + 1, at = out + stride + column; k < width - 1; k++, at += stride) {
        const factor = h[row + k];
        a -= factor * h[at];
        b -= factor * h[at + 1];
        c -= factor * h[at + 2];
        d -= factor * h[at + 3];
      }
      h[out + column] = a * inverse;
      h[out + column + 1] = b * inverse;
      h[out + column + 2] = c * inverse;
      h[out + column + 3] = d * inverse;
    }
    let diagonal = inverse;
    for (let j = i + 1; j < width; j++) {
      h[covariance + j * stride + i] = h[out + j];
      diagonal -= h[row + j] * h[out + j];
    }
    h[out + i] = diagonal * inverse;
  }
}
