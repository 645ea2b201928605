export { createEstimator } from "./estimator/create";
export { InputError } from "./errors";
export type * from "./config/types";
export type * from "./estimator/types";
export type { Pose } from "./geometry/pose";
export type { Quaternion } from "./geometry/quaternion";
export type { Vector3, Vector3Like } from "./geometry/vector";
export { surveyAnchors } from "./survey/survey";
export type * from "./survey/types";
