// The IMU and the odometries, thinned for a batch fit.
import type { Quaternion } from "../geometry/quaternion";
import type { Vector3 } from "../geometry/vector";

/** The mean of the IMU's samples from `time` to the next bin's. */
export interface ImuBin {
  time: number;
  gyro: Vector3;
  accel: Vector3;
}

export interface Waypoint {
  time: number;
  position: Vector3;
  orientation: Quaternion;
}

export const BIN_SECONDS = 0.05;
export const POSE_SECONDS = 0.09;
/** Bins further apart than this, in seconds, have a gap between them. */
export const MAX_BIN_STEP = 0.3;
