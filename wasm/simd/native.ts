// The functions of native/, which take byte addresses. wasm/scalar/ has a twin of each, and says what it does.
import { bytes, Heap } from "./heap";
import { nativeFactorize, nativeInvert, nativeMarginalize, nativeSubstitute } from "./env";

export function factorize(_: Heap, panels: i32, states: i32, width: i32, calibrations: i32): bool {
  return nativeFactorize(bytes(panels), states, width, calibrations);
}

export function substitute(_: Heap, panels: i32, states: i32, width: i32, calibrations: i32, increments: i32): f64 {
  return nativeSubstitute(bytes(panels), states, width, calibrations, bytes(increments));
}

export function marginalize(_: Heap, panels: i32, width: i32, prior: i32): bool {
  return nativeMarginalize(bytes(panels), width, bytes(prior));
}

export function invert(_: Heap, panels: i32, states: i32, width: i32, calibrations: i32, depth: i32): void {
  nativeInvert(bytes(panels), states, width, calibrations, depth);
}
