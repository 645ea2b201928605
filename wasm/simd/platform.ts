// The SIMD platform. For asc the build puts it in the place of wasm/platform.ts.
export { Heap, toInt } from "./heap";
export { addMultiple, addOuterProducts, clear, clearRow, copy, dotProduct } from "./kernels";
export { factorize, invert, marginalize, substitute } from "./native";
