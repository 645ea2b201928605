import type { Mount } from "../../config/types";
import type { Vector3Like } from "../../geometry/vector";
import type { Health, StreamCounts } from "../contract/types";

export interface ImuConfig {
  gyroNoiseDensity?: number;
  gyroRandomWalk?: number;
  accelNoiseDensity?: number;
  accelRandomWalk?: number;
  mount?: Mount;
}

/** In the IMU's own frame: rad/s, and specific force in m/s². Values are copied, so the object may be reused. */
export interface ImuSample {
  time: number;
  gyro: Vector3Like;
  accel: Vector3Like;
  /** A number that changes when another IMU takes over, whose biases are then learned anew. Left out, it is 0. */
  device?: number;
}

export interface ImuKind {
  type: "imu";
  sample: ImuSample;
  config: { imu?: ImuConfig };
  status: {
    /** The densities are as learned, in the configuration's units. */
    imu: StreamCounts & { health: Health; gyroNoiseDensity: number; accelNoiseDensity: number };
  };
}
