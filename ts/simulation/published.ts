// The simulator's types as a user sees them.
import type { Triple } from "../config/types";
import type { EstimatorConfig, SampleOf } from "../estimator/types";
import type { Pose } from "../geometry/pose";
import type { Quaternion } from "../geometry/quaternion";
import type { Vector3 } from "../geometry/vector";
import type { PublicKinds } from "../sensors";

export interface Truth extends Pose {
  time: number;
  /** In the world frame. */
  velocity: Vector3;
  acceleration: Vector3;
  /** In the body frame. */
  angularRate: Vector3;
  angularAcceleration: Vector3;
  /** In the IMU's frame. */
  gyroBias: Vector3;
  accelBias: Vector3;
}

/** An estimator's configuration, with the keys of a flight file that describe the site. */
export type SiteConfig = EstimatorConfig & {
  obstacles?: Record<string, { from: Triple; to: Triple }>;
  radio?: { rate?: number; reach?: number };
};

export interface FlightOptions {
  /** Of the noise. By default, 1. */
  seed?: number;
  /** Seconds. */
  duration?: number;
}

export interface AreaFlight extends FlightOptions {
  /** Two opposite corners: x0, y0, x1, y1, m. */
  area: readonly number[];
  /** The vehicle's lowest and highest z, m. By default 0.5 to 2, or the `planar` height. */
  fly?: readonly number[];
}

export interface PathFlight extends FlightOptions {
  /** In order of time. With no orientation, the body stays level and faces along x. */
  path: readonly { time: number; position: Triple; orientation?: Quaternion }[];
}

export type SimulatedSample = {
  [Type in PublicKinds["type"]]: { type: Type } & SampleOf<Type>;
}[PublicKinds["type"]];

export interface SimulatedFlight {
  /** For `createEstimator`. */
  config: EstimatorConfig;
  /** The first stamp, and the length, s. */
  startTime: number;
  duration: number;
  /** Exact, at any stamp. */
  truth(time: number): Truth;
  /** In order of time, made on demand, and the same on every call. */
  samples(): Iterable<SimulatedSample>;
}
