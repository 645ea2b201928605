// What "platform" means under asc. Its twin under tsc is wasm/scalar/platform.ts.
export { Heap, toInt } from "./heap";
export { addMultiple, addOuterProducts, clear, copy, dotProduct, scaleRow, whitenRows } from "./kernels";
export { factorize, invert, marginalize, substitute } from "./native";
