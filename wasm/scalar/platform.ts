// What "platform" means under tsc. Its twin under asc is wasm/simd/platform.ts.
export { factorize, marginalize, substitute } from "./cholesky";
export { invert } from "./inverse";
export { addMultiple, addOuterProducts, clear, copy, dotProduct, scaleRow, whitenRows } from "./kernels";

export type Heap = Float64Array;

export function toInt(value: f64): i32 {
  return value | 0;
}
