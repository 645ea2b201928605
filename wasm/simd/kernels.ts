// The inner loops, on byte addresses. Along a row they take two lanes at a time, so every length is even.
// wasm/scalar/kernels.ts says what each one does.
import { STRIP } from "../layout";
import { BY_BLOCK, ROW, ROWS, STATE_PRODUCTS } from "../rows";
import { bytes, Heap } from "./heap";

const ROW_BYTES: usize = ROW << 3;

function clearEight(at: usize): void {
  const zero = f64x2.splat(0);
  v128.store(at, zero);
  v128.store(at, zero, 16);
  v128.store(at, zero, 32);
  v128.store(at, zero, 48);
}

export function clear(_: Heap, start: i32, length: i32): void {
  let at = bytes(start);
  const end = at + bytes(length);
  for (; at + 128 <= end; at += 128) {
    clearEight(at);
    clearEight(at + 64);
  }
  for (; at < end; at += 16) v128.store(at, f64x2.splat(0));
}

export function copy(_: Heap, target: i32, source: i32, length: i32): void {
  let to = bytes(target);
  let from = bytes(source);
  const end = to + bytes(length);
  for (; to + 64 <= end; to += 64, from += 64) {
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    v128.store(to, v128.load(from, 32), 32);
    v128.store(to, v128.load(from, 48), 48);
  }
  for (; to < end; to += 16, from += 16) v128.store(to, v128.load(from));
}

export function copyColumn(_: Heap, target: i32, column: i32, stride: i32, count: i32): void {
  const step = bytes(stride);
  for (let to = bytes(target), from = bytes(column), end = to + bytes(count); to < end; to += 8, from += step) {
    store<f64>(to, load<f64>(from));
  }
}

export function addColumn(_: Heap, target: i32, targetStride: i32, column: i32, stride: i32, count: i32): void {
  const step = bytes(stride);
  for (let to = bytes(target), from = bytes(column); count > 0; count--, to += bytes(targetStride), from += step) {
    store<f64>(to, load<f64>(to) + load<f64>(from));
  }
}

export function scaleColumn(_: Heap, column: i32, stride: i32, count: i32, factor: f64): void {
  const step = bytes(stride);
  for (let at = bytes(column), end = bytes(column + count * stride); at < end; at += step) {
    store<f64>(at, factor * load<f64>(at));
  }
}

export function scaleRow(_: Heap, row: i32, length: i32, factor: f64): void {
  const factors = f64x2.splat(factor);
  for (let at = bytes(row), end = at + bytes(length); at < end; at += 32) {
    v128.store(at, f64x2.mul(factors, v128.load(at)));
    v128.store(at, f64x2.mul(factors, v128.load(at, 16)), 16);
  }
}

export function multiplyColumns(_: Heap, a: i32, b: i32, end: i32): f64 {
  let sum: f64 = 0;
  for (let left = bytes(a), right = bytes(b); left < bytes(end); left += ROW_BYTES, right += ROW_BYTES) {
    sum += load<f64>(left) * load<f64>(right);
  }
  return sum;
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

function addTen(to: usize, from: usize, factors: v128): void {
  v128.store(to, multiplyAdd(v128.load(to), factors, v128.load(from)));
  v128.store(to, multiplyAdd(v128.load(to, 16), factors, v128.load(from, 16)), 16);
  v128.store(to, multiplyAdd(v128.load(to, 32), factors, v128.load(from, 32)), 32);
  v128.store(to, multiplyAdd(v128.load(to, 48), factors, v128.load(from, 48)), 48);
  v128.store(to, multiplyAdd(v128.load(to, 64), factors, v128.load(from, 64)), 64);
}

export function addRowMultiple(_: Heap, target: i32, first: i32, end: i32, column: i32): void {
  const to = bytes(target);
  for (let row = bytes(first); row < bytes(end); row += ROW_BYTES) {
    const factor = load<f64>(row + bytes(column));
    if (factor == 0) continue;
    addTen(to, row, f64x2.splat(factor));
    addTen(to + 80, row + 80, f64x2.splat(factor));
  }
}

export function addStateProducts(_: Heap, rows: i32): void {
  for (let row = 0; row < BY_BLOCK; row += STRIP) {
    for (let column = row; column < BY_BLOCK; column += STRIP) {
      const tile = STATE_PRODUCTS + row * BY_BLOCK + column;
      addTile(bytes(tile), bytes(BY_BLOCK), bytes(ROWS + row), bytes(ROWS + column), rows);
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
  } while (--rows != 0);
  v128.store(tile, a0);
  v128.store(tile, a1, 16);
  v128.store(second, b0);
  v128.store(second, b1, 16);
  v128.store(third, c0);
  v128.store(third, c1, 16);
  v128.store(fourth, d0);
  v128.store(fourth, d1, 16);
}
