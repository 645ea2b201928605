// The core's entry points. Each takes the heap first: a Float64Array in JS, and 0 in WebAssembly.
export { predictByImu } from "./inertial/prediction";
export { preintegrate } from "./inertial/preintegration";
export { catchUp, eliminateOlder, evaluateCost, factorize, substituteAndRetract } from "./solver/chain";
export { invertInterval, invertNewest, stepBack } from "./solver/covariance";
export { measure } from "./solver/factors";
export { solve } from "./solver/solve";
export { leverage, studyInterval } from "./solver/statistics";
