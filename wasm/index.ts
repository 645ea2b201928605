// The core's entry points. Each takes the heap first: a Float64Array in JS, and 0 in WebAssembly.
export { factorize, invert, marginalize, substitute } from "./platform";
export { displacementFactor } from "./factors/displacement";
export { imuFactor } from "./factors/imu";
export { levelFactor } from "./factors/level";
export { motionFactor } from "./factors/motion";
export { loosenPrior } from "./factors/prior";
export { rangeFactors } from "./factors/range";
export { leverage } from "./leverage";
export { evaluate } from "./normal-equations";
export { preintegrate } from "./preintegration";
export { covariance, solve } from "./solver";
export { appendState, dropOldest, marginalizeOldest } from "./window";
