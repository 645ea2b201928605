// The scalar twin of native/inverse.cpp: the blocks of H⁻¹ that lie where the factor does, from the newest state back.
// With a panel [U F], and S the covariance of the next state and the border:
//   C = -U⁻¹ F S,  and the state's own block is U⁻¹ (U⁻ᵀ - F Cᵀ)
import { BLOCK, BORDER, MAX_BORDER, NEXT, STRIP, TANGENT_SIZE } from "../layout";

const rest = new Float64Array((BLOCK + MAX_BORDER) ** 2);
const cross = new Float64Array(BLOCK * (BLOCK + MAX_BORDER));
const own = new Float64Array(MAX_BORDER * MAX_BORDER);

/** x <- U⁻¹ x, where x has `columns` columns. */
function solveUpper(h: Float64Array, top: i32, width: i32, size: i32, x: Float64Array, columns: i32): void {
  for (let i = size - 1; i >= 0; i--) {
    const row = top + i * width;
    for (let column = 0; column < columns; column += STRIP) {
      const at = i * columns + column;
      let a = x[at],
        b = x[at + 1],
        c = x[at + 2],
        d = x[at + 3];
      for (let k = i + 1, below = at + columns; k < size; k++, below += columns) {
        const factor = h[row + k];
        a -= factor * x[below];
        b -= factor * x[below + 1];
        c -= factor * x[below + 2];
        d -= factor * x[below + 3];
      }
      x[at] = a * h[row + i];
      x[at + 1] = b * h[row + i];
      x[at + 2] = c * h[row + i];
      x[at + 3] = d * h[row + i];
    }
  }
}

/** Solves for the own block, given -F Cᵀ in `own`. Only its upper triangle is right, so U⁻ᵀ is just its diagonal. */
function finishOwnBlock(h: Float64Array, top: i32, width: i32, size: i32, columns: i32): void {
  for (let i = size - 1; i >= 0; i--) {
    const row = top + i * width;
    for (let j = size - 1; j >= i; j--) {
      let sum = own[i * columns + j] + (i === j ? h[row + i] : 0);
      for (let k = i + 1; k < size; k++) sum -= h[row + k] * own[j * columns + k];
      own[i * columns + j] = own[j * columns + i] = sum * h[row + i];
    }
  }
  for (let i = 0; i < columns; i++) for (let j = 0; j < columns; j++) h[top + i * width + j] = own[i * columns + j];
}

/** F and S are zero before column `first`: the newest state has no next one. */
function invertPanel(h: Float64Array, panel: i32, width: i32, first: i32): void {
  const size = width - BLOCK;
  for (let i = 0; i < TANGENT_SIZE; i++) {
    const row = panel + i * width + NEXT;
    for (let column = 0; column < size; column += STRIP) {
      let a = 0,
        b = 0,
        c = 0,
        d = 0;
      for (let k = first, at = first * size + column; k < size; k++, at += size) {
        const factor = h[row + k];
        a -= factor * rest[at];
        b -= factor * rest[at + 1];
        c -= factor * rest[at + 2];
        d -= factor * rest[at + 3];
      }
      cross[i * size + column] = a;
      cross[i * size + column + 1] = b;
      cross[i * size + column + 2] = c;
      cross[i * size + column + 3] = d;
    }
  }
  solveUpper(h, panel, width, TANGENT_SIZE, cross, size);
  own.fill(0, 0, BLOCK * BLOCK);
  for (let i = 0; i < TANGENT_SIZE; i++) {
    for (let j = i; j < TANGENT_SIZE; j++) {
      let sum = 0;
      for (let k = first; k < size; k++) sum -= h[panel + i * width + NEXT + k] * cross[j * size + k];
      own[i * BLOCK + j] = sum;
    }
  }
  finishOwnBlock(h, panel, width, TANGENT_SIZE, BLOCK);
  for (let i = 0; i < TANGENT_SIZE; i++) {
    for (let j = 0; j < size; j++) h[panel + i * width + NEXT + j] = cross[i * size + j];
    for (let j = 0; j < BLOCK; j++) rest[i * size + j] = own[i * BLOCK + j];
    for (let j = BLOCK; j < size; j++) rest[i * size + j] = rest[j * size + i] = cross[i * size + j];
  }
}

export function invert(h: Float64Array, panels: i32, states: i32, width: i32, calibrations: i32, depth: i32): void {
  const corner = panels + states * BLOCK * width + BORDER;
  const borderWidth = width - BORDER;
  const size = width - BLOCK;
  own.fill(0, 0, borderWidth * borderWidth);
  finishOwnBlock(h, corner, width, calibrations, borderWidth);
  rest.fill(0, 0, size * size);
  for (let i = 0; i < calibrations; i++) {
    for (let j = 0; j < calibrations; j++) rest[(BLOCK + i) * size + BLOCK + j] = own[i * borderWidth + j];
  }
  for (let state = states - 1; state >= states - depth; state--) {
    invertPanel(h, panels + state * BLOCK * width, width, state + 1 < states ? 0 : BLOCK);
  }
}
