// The core's entry points. Each takes the heap first: a Float64Array in JS, and 0 in WebAssembly.
export { predictByImu } from "./inertial/prediction";
export { preintegrate } from "./inertial/preintegration";
export { evaluateCost, factorize, marginalize, substituteAndRetract } from "./solver/chain";
export { invertInterval, invertNewest, leverage, stepBack } from "./solver/covariance";
export { measure } from "./solver/factors";
export { solve } from "./solver/solve";
