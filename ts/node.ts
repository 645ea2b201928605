export type { CalibrationProgress, CalibrationResult } from "./calibrate/types";
export { calibrate, type CalibrateOptions } from "./node/calibrate";
export { InputError } from "./errors";
export type { Finding } from "./sensors/tools/finding";
export { replay } from "./node/replay";
export type * from "./replay/types";
