// The loops that run two lanes at a time. Every length is even. wasm/scalar/kernels.ts says what each one does.
import { BLOCK, BORDER, NEXT, ROW, ROWS, STRIP } from "../layout";
import { bytes, Heap } from "./heap";

const ROW_BYTES: usize = ROW << 3;

export function clear(_: Heap, start: i32, length: i32): void {
  const zero = f64x2.splat(0);
  let at = bytes(start);
  const end = at + bytes(length);
  for (; at + 64 <= end; at += 64) {
    v128.store(at, zero);
    v128.store(at, zero, 16);
    v128.store(at, zero, 32);
    v128.store(at, zero, 48);
  }
  for (; at < end; at += 16) v128.store(at, zero);
}

export function copy(_: Heap, target: i32, source: i32, length: i32): void {
  for (let to = bytes(target), from = bytes(source), end = to + bytes(length); to < end; to += 16, from += 16) {
    v128.store(to, v128.load(from));
  }
}

function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function dotProduct(_: Heap, a: i32, b: i32, length: i32): f64 {
  let sum = f64x2.splat(0);
  for (let left = bytes(a), right = bytes(b), end = left + bytes(length); left < end; left += 16, right += 16) {
    sum = multiplyAdd(sum, v128.load(left), v128.load(right));
  }
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

export function addMultiple(_: Heap, target: i32, source: i32, length: i32, factor: f64): void {
  const factors = f64x2.splat(factor);
  for (let to = bytes(target), from = bytes(source), end = to + bytes(length); to < end; to += 16, from += 16) {
    v128.store(to, multiplyAdd(v128.load(to), factors, v128.load(from)));
  }
}

export function scaleRow(_: Heap, row: i32, strips: i32, factor: f64): void {
  const factors = f64x2.splat(factor);
  for (let left = strips; left != 0; left &= left - 1) {
    const at = bytes(row + STRIP * ctz(left));
    v128.store(at, f64x2.mul(factors, v128.load(at)));
    v128.store(at, f64x2.mul(factors, v128.load(at, 16)), 16);
  }
}

export function whitenRows(_: Heap, whitener: i32, strips: i32): void {
  const weights = bytes(whitener);
  for (let left = strips; left != 0; left &= left - 1) {
    const strip = bytes(ROWS + STRIP * ctz(left));
    whitenPair(weights, strip);
    whitenPair(weights, strip + 16);
  }
}

/** The sum of three values, weighted by the three doubles at `weights`. */
function weigh(weights: usize, a: v128, b: v128, c: v128): v128 {
  return multiplyAdd(weighTwo(weights, a, b), v128.load64_splat(weights, 16), c);
}

function weighTwo(weights: usize, a: v128, b: v128): v128 {
  return multiplyAdd(f64x2.mul(v128.load64_splat(weights), a), v128.load64_splat(weights, 8), b);
}

/** Two columns of the nine rows stay in registers throughout. */
function whitenPair(w: usize, top: usize): void {
  const r0 = v128.load(top);
  const r1 = v128.load(top, ROW_BYTES);
  const r2 = v128.load(top, 2 * ROW_BYTES);
  const r3 = v128.load(top, 3 * ROW_BYTES);
  const r4 = v128.load(top, 4 * ROW_BYTES);
  const r5 = v128.load(top, 5 * ROW_BYTES);
  const r6 = v128.load(top, 6 * ROW_BYTES);
  const r7 = v128.load(top, 7 * ROW_BYTES);
  const r8 = v128.load(top, 8 * ROW_BYTES);
  v128.store(top, f64x2.mul(v128.load64_splat(w), r0));
  v128.store(top, weighTwo(w + 72, r0, r1), ROW_BYTES);
  v128.store(top, weigh(w + 144, r0, r1, r2), 2 * ROW_BYTES);
  v128.store(top, multiplyAdd(weigh(w + 216, r0, r1, r2), v128.load64_splat(w, 240), r3), 3 * ROW_BYTES);
  v128.store(top, f64x2.add(weigh(w + 288, r0, r1, r2), weighTwo(w + 312, r3, r4)), 4 * ROW_BYTES);
  v128.store(top, f64x2.add(weigh(w + 360, r0, r1, r2), weigh(w + 384, r3, r4, r5)), 5 * ROW_BYTES);
  const six = f64x2.add(weigh(w + 432, r0, r1, r2), weigh(w + 456, r3, r4, r5));
  v128.store(top, multiplyAdd(six, v128.load64_splat(w, 480), r6), 6 * ROW_BYTES);
  const seven = f64x2.add(weigh(w + 504, r0, r1, r2), weigh(w + 528, r3, r4, r5));
  v128.store(top, f64x2.add(seven, weighTwo(w + 552, r6, r7)), 7 * ROW_BYTES);
  const eight = f64x2.add(weigh(w + 576, r0, r1, r2), weigh(w + 600, r3, r4, r5));
  v128.store(top, f64x2.add(eight, weigh(w + 624, r6, r7, r8)), 8 * ROW_BYTES);
}

export function addOuterProducts(_: Heap, panel: i32, corner: i32, width: i32, rows: i32, strips: i32): void {
  for (let down = strips; down != 0; down &= down - 1) {
    const row = STRIP * ctz(down);
    const line = row < BORDER ? panel + row * width : corner + (row - BORDER) * width;
    for (let across = down; across != 0; across &= across - 1) {
      const column = STRIP * ctz(across);
      const tile = row >= NEXT && column < BORDER ? line + column - BLOCK : line + column;
      addTile(bytes(tile), bytes(width), bytes(ROWS + row), bytes(ROWS + column), rows);
    }
  }
}

function addTile(tile: usize, stride: usize, left: usize, right: usize, rows: i32): void {
  const second = tile + stride;
  const third = second + stride;
  const fourth = third + stride;
  let a0 = v128.load(tile);
  let a1 = v128.load(tile, 16);
  let b0 = v128.load(second);
  let b1 = v128.load(second, 16);
  let c0 = v128.load(third);
  let c1 = v128.load(third, 16);
  let d0 = v128.load(fourth);
  let d1 = v128.load(fourth, 16);
  do {
    const low = v128.load(right);
    const high = v128.load(right, 16);
    let factor = v128.load64_splat(left);
    a0 = multiplyAdd(a0, factor, low);
    a1 = multiplyAdd(a1, factor, high);
    factor = v128.load64_splat(left, 8);
    b0 = multiplyAdd(b0, factor, low);
    b1 = multiplyAdd(b1, factor, high);
    factor = v128.load64_splat(left, 16);
    c0 = multiplyAdd(c0, factor, low);
    c1 = multiplyAdd(c1, factor, high);
    factor = v128.load64_splat(left, 24);
    d0 = multiplyAdd(d0, factor, low);
    d1 = multiplyAdd(d1, factor, high);
    left += ROW_BYTES;
    right += ROW_BYTES;
  } while (--rows > 0);
  v128.store(tile, a0);
  v128.store(tile, a1, 16);
  v128.store(second, b0);
  v128.store(second, b1, 16);
  v128.store(third, c0);
  v128.store(third, c1, 16);
  v128.store(fourth, d0);
  v128.store(fourth, d1, 16);
}
