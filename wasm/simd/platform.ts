// The SIMD platform. For asc the build puts it in the place of wasm/platform.ts.
export { Heap, toInt } from "./heap";
export * from "./kernels";
export { eliminate, invert, substitute } from "./native";
