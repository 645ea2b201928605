import type { Quaternion } from "../geometry/quaternion";

/** `[x, y, z]`. Typed as an array, so that a configuration kept in a variable needs no annotation. */
export type Triple = readonly number[];

/** A sensor's pose in the body frame. */
export interface Mount {
  position?: Triple;
  orientation?: Quaternion;
}

export interface ImuConfig {
  gyroNoiseDensity?: number;
  gyroRandomWalk?: number;
  accelNoiseDensity?: number;
  accelRandomWalk?: number;
  mount?: Mount;
}

export interface RangesConfig {
  sigma?: number;
  minSnr?: number;
  minLeadingEdge?: number;
  maxRate?: number;
}

export interface OdometryConfig {
  mount?: Mount;
  timeOffset?: number;
  sigmas?: { position?: number | Triple; rotation?: number | Triple };
}

/** The keys are described in docs/configuration.md. */
export interface EstimatorConfig {
  anchors: Record<string, Triple>;
  antennas: Record<string, Triple>;
  imu?: ImuConfig;
  ranges?: RangesConfig;
  odometry?: Record<string, OdometryConfig>;
  start?: { side?: "above" | "below"; up?: Triple };
  window?: { step?: number; states?: number; marginalize?: boolean };
  learn?: { noise?: boolean; rangeBias?: boolean; odometryCalibration?: boolean };
  hypotheses?: boolean;
  continuous?: { maxShift?: number; maxTurn?: number };
  gravity?: number;
}
