// The functions of native/, which take byte addresses. wasm/scalar/cholesky.ts has a twin of each, and says what it does.
import { bytes, Heap } from "./heap";
import { nativeEliminate, nativeInvert, nativeSubstitute } from "./env";

export function eliminate(_: Heap, panel: i32, rows: i32, own: i32, width: i32, front: i32): bool {
  return nativeEliminate(bytes(panel), rows, own, width, bytes(front));
}

export function substitute(_: Heap, panel: i32, rows: i32, width: i32, x: i32): f64 {
  return nativeSubstitute(bytes(panel), rows, width, bytes(x));
}

export function invert(_: Heap, panel: i32, rows: i32, width: i32, covariance: i32, stride: i32): void {
  nativeInvert(bytes(panel), rows, width, bytes(covariance), stride);
}
