// The core's entry points. Each takes the heap first: a Float64Array in JS, and 0 in WebAssembly.
export { predictByImu } from "./inertial/prediction";
export { preintegrate } from "./inertial/preintegration";
export { addErrorPart, findLevels, likeliestBeyond } from "./integrity/levels";
export { addExcess, gatherPose } from "./integrity/pose";
export { addFaultParts, separate } from "./integrity/separation";
export { catchUp, eliminateOlder, evaluateCost, factorize, restoreRows, substituteAndRetract } from "./solver/chain";
export { coastCovariance, copyCovariance, invertInterval, invertNewest, stepBack } from "./solver/covariance";
export { measure } from "./solver/factors";
export { dropNegligible, holdInCheckpoints, movedSinceLinearized } from "./solver/prior";
export { solve } from "./solver/solve";
export { leverage, addIntervalStatistics } from "./solver/statistics";
export { holdSlots, intervalsDue, markReads } from "./solver/strides";
