// The scalar twin of native/cholesky.cpp: Uᵀ U of a block-tridiagonal matrix with a border, in place in its panels.
// U's diagonal is stored inverted. What lies below it is never read.
import { BLOCK, BORDER, NEXT, STRIP, TANGENT_SIZE } from "../layout";
import { addTile, clear, dotProduct } from "./kernels";

/** Factorises the triangle that opens `size` rows, and carries the elimination through their first `columns`. */
function factorRows(h: Float64Array, top: i32, width: i32, size: i32, columns: i32): boolean {
  for (let i = 0; i < size; i++) {
    const row = top + i * width;
    let pivot = h[row + i];
    for (let above = top + i; above < row; above += width) pivot -= h[above] * h[above];
    if (!(pivot > 0 && pivot < Infinity)) return false;
    const inverse = 1 / Math.sqrt(pivot);
    for (let column = i & -STRIP; column < columns; column += STRIP) {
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

/** Eliminates one state, leaving its Schur complement in the next panel and the corner. */
function eliminate(h: Float64Array, panel: i32, corner: i32, width: i32, hasNext: boolean): boolean {
  if (!factorRows(h, panel, width, TANGENT_SIZE, width)) return false;
  for (let row = hasNext ? NEXT : BORDER; row < width; row += STRIP) {
    const line = row < BORDER ? panel + row * width : corner + (row - BORDER) * width;
    for (let column = row; column < width; column += STRIP) {
      const tile = column < BORDER ? line + column - BLOCK : line + column;
      addTile(h, tile, width, panel + row, panel + column, width, TANGENT_SIZE, -1);
    }
  }
  return true;
}

/** False if the matrix is not positive definite. */
export function factorize(h: Float64Array, panels: i32, states: i32, width: i32, calibrations: i32): boolean {
  const corner = panels + states * BLOCK * width;
  for (let i = 0; i < states; i++) {
    if (!eliminate(h, panels + i * BLOCK * width, corner, width, i + 1 < states)) return false;
  }
  return factorRows(h, corner + BORDER, width, calibrations, width - BORDER);
}

/** Writes -H⁻¹ g, a block for each state and then the border. Returns the fall in cost that it foresees. */
export function substitute(
  h: Float64Array,
  panels: i32,
  states: i32,
  width: i32,
  calibrations: i32,
  increments: i32,
): f64 {
  const borderWidth = width - BORDER;
  const border = increments + states * BLOCK;
  let gain = 0;
  clear(h, increments, states * BLOCK + borderWidth);
  h[border + borderWidth - 1] = 1;
  for (let i = calibrations - 1; i >= 0; i--) {
    const row = panels + (states * BLOCK + i) * width + BORDER;
    h[border + i] = -h[row + i] * dotProduct(h, row + i + 1, border + i + 1, borderWidth - i - 1);
    gain += h[row + borderWidth - 1] ** 2;
  }
  for (let state = states - 1; state >= 0; state--) {
    const own = increments + state * BLOCK;
    const reach = state + 1 < states ? BORDER : BLOCK;
    for (let i = TANGENT_SIZE - 1; i >= 0; i--) {
      const row = panels + (state * BLOCK + i) * width;
      const known = dotProduct(h, row + i + 1, own + i + 1, reach - i - 1);
      h[own + i] = -h[row + i] * (known + dotProduct(h, row + BORDER, border, borderWidth));
      gain += h[row + width - 1] * h[row + width - 1];
    }
  }
  return 0.5 * gain;
}

/** Eliminates the first of two states, and writes what is left as one symmetric matrix. */
export function marginalize(h: Float64Array, panels: i32, width: i32, prior: i32): boolean {
  if (!eliminate(h, panels, panels + BORDER * width, width, true)) return false;
  gatherSymmetric(h, panels + BLOCK * width, panels + BORDER * width, width, prior);
  return true;
}

/** Joins a state's own block, its border and the corner into one symmetric matrix. */
function gatherSymmetric(h: Float64Array, panel: i32, corner: i32, width: i32, out: i32): void {
  const size = width - BLOCK;
  for (let i = 0; i < size; i++) {
    const line = i < BLOCK ? panel + i * width : corner + (i - BLOCK) * width;
    for (let j = i; j < size; j++)
      h[out + i * size + j] = h[out + j * size + i] = h[line + (j < BLOCK ? j : j + BLOCK)];
  }
}
