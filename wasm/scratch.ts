// Scratch for vectors and quaternions (V) and for matrices (M). scripts/expand/ turns it into local variables, so a
// function shares it only with those that are inlined into it.
import { FIXED } from "./layout";

export const V0 = FIXED + 32;
export const V1 = V0 + 4;
export const V2 = V1 + 4;
export const V3 = V2 + 4;
export const V4 = V3 + 4;
export const V5 = V4 + 4;
export const V6 = V5 + 4;
export const V7 = V6 + 4;
export const V8 = V7 + 4;
export const V9 = V8 + 4;
export const V10 = V9 + 4;
export const M0 = V10 + 4;
export const M1 = M0 + 10;
export const M2 = M1 + 10;
export const M3 = M2 + 10;
/** Six vectors that belong to wasm/pose.ts. */
export const POSE_SCRATCH = M3 + 10;

// From here on it stays in memory. As a local variable V8 would work it out anew in each pass of a loop.
export const KEPT0 = POSE_SCRATCH + 24;
export const KEPT1 = KEPT0 + 10;
export const KEPT2 = KEPT1 + 10;
export const KEPT3 = KEPT2 + 10;
/** 9 by 9. */
export const KEPT_SQUARE = KEPT3 + 10;
