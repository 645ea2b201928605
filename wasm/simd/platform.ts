// The SIMD platform. For asc the build puts it in the place of wasm/platform.ts.
export { Heap, toInt } from "./heap";
export { addMultiple, addOuterProducts, clear, copy, dotProduct, scaleRow, whitenRows } from "./kernels";
export { factorize, invert, marginalize, substitute } from "./native";
