// Three-vectors, by address. `out` may be one of the inputs.
import { Heap } from "../platform";

export function set(h: Heap, out: i32, x: f64, y: f64, z: f64): void {
  h[out] = x;
  h[out + 1] = y;
  h[out + 2] = z;
}

export function copyVector(h: Heap, out: i32, a: i32): void {
  set(h, out, h[a], h[a + 1], h[a + 2]);
}

export function scale(h: Heap, out: i32, a: i32, factor: f64): void {
  set(h, out, h[a] * factor, h[a + 1] * factor, h[a + 2] * factor);
}

export function add(h: Heap, out: i32, a: i32, b: i32): void {
  set(h, out, h[a] + h[b], h[a + 1] + h[b + 1], h[a + 2] + h[b + 2]);
}

export function subtract(h: Heap, out: i32, a: i32, b: i32): void {
  set(h, out, h[a] - h[b], h[a + 1] - h[b + 1], h[a + 2] - h[b + 2]);
}

/** out = a + factor b */
export function addScaled(h: Heap, out: i32, a: i32, b: i32, factor: f64): void {
  set(h, out, h[a] + factor * h[b], h[a + 1] + factor * h[b + 1], h[a + 2] + factor * h[b + 2]);
}

export function multiplyEach(h: Heap, out: i32, a: i32, b: i32): void {
  set(h, out, h[a] * h[b], h[a + 1] * h[b + 1], h[a + 2] * h[b + 2]);
}

export function dot(h: Heap, a: i32, b: i32): f64 {
  return h[a] * h[b] + h[a + 1] * h[b + 1] + h[a + 2] * h[b + 2];
}

export function cross(h: Heap, out: i32, a: i32, b: i32): void {
  set(
    h,
    out,
    h[a + 1] * h[b + 2] - h[a + 2] * h[b + 1],
    h[a + 2] * h[b] - h[a] * h[b + 2],
    h[a] * h[b + 1] - h[a + 1] * h[b],
  );
}
