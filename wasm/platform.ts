// The scalar platform, which tsc compiles. For asc the build puts wasm/simd/platform.ts in its place.
export { eliminate, invert, substitute } from "./scalar/cholesky";
export * from "./scalar/kernels";

export type Heap = Float64Array;

export function toInt(value: f64): i32 {
  return value | 0;
}
