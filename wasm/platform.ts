// The scalar platform, which tsc compiles. For asc the build puts wasm/simd/platform.ts in its place.
export { factorize, marginalize, substitute } from "./scalar/cholesky";
export { invert } from "./scalar/inverse";
export { addMultiple, addOuterProducts, clear, clearRow, copy, dotProduct } from "./scalar/kernels";

export type Heap = Float64Array;

export function toInt(value: f64): i32 {
  return value | 0;
}
