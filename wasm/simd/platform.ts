// The SIMD platform. For asc the build puts it in the place of wasm/platform.ts.
export { Heap, toInt } from "./heap";
export { addMultiple, addRowMultiple, addStateProducts, clear, copy, dotProduct, scaleRow } from "./kernels";
export { eliminate, invert, substitute } from "./native";
