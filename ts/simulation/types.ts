import type { EstimatorConfig, Mount, Triple } from "../config/types";
import type { Pose } from "../geometry/pose";
import type { Quaternion } from "../geometry/quaternion";
import type { Vector3 } from "../geometry/vector";
import type { SurveyReading } from "../survey/types";

/** Sinusoids, one for each of three axes. */
export interface Sway {
  amplitude: Triple;
  /** Seconds. */
  period: Triple;
}

export interface MotionModel {
  /** Flown in order and back to the first, lap after lap. One alone is a hover. */
  waypoints: readonly Triple[];
  /** The mean over a leg, m/s. */
  speed: number;
  /** Whether the nose turns towards each next waypoint. */
  turns: boolean;
  /** At the start, rad. */
  heading: number;
  /** Seconds at rest before moving off. With 0 the flight starts in motion. */
  rest: number;
  /** Added to x, y and z, m. */
  sway: Sway;
  /** Added to roll, pitch and yaw, rad. */
  wobble: Sway;
  /** Turns the body's axes into the vehicle's forward, left and up. */
  vehicleFromBody: Quaternion;
}

/** Densities and walks are in the configuration's units. */
export interface ImuModel {
  /** Hz. */
  rate: number;
  gyroNoiseDensity: number;
  gyroRandomWalk: number;
  accelNoiseDensity: number;
  accelRandomWalk: number;
  /** At the start. */
  gyroBias: Triple;
  accelBias: Triple;
  mount?: Mount;
}

export interface RangeModel {
  /** Ranges a second, over all links. */
  rate: number;
  /** Metres. */
  sigma: number;
  /** The share of ranges that come by a reflection, and read metres long. */
  outliers: number;
}

export interface OdometryModel {
  /** Hz. */
  rate: number;
  /** Whether it sees gravity, as a VIO does: its frame is then level, and only its heading drifts. */
  level: boolean;
  /** m/√s and rad/√s. */
  positionWalk: number;
  rotationWalk: number;
  /** Steady turning of its frame about the world's axes, rad for each metre flown. */
  curl: Triple;
  /** Of translations: 1 is exact. */
  scale: number;
  /** White noise on each pose, m and rad. */
  positionJitter: number;
  rotationJitter: number;
  mount?: Mount;
  /** True time is the stamp plus this. The configuration declares it. */
  timeOffset?: number;
}

export interface Scenario {
  seed: number;
  /** Seconds. */
  duration: number;
  /** The first stamp, s. */
  startTime: number;
  motion: MotionModel;
  anchors: Record<string, Triple>;
  /** Whether the estimator gets the anchors from a noisy survey. They must then lie in a survey's frame. */
  surveyed: boolean;
  /** What the estimator is told of the start. */
  side: "above" | "below" | null;
  antennas: Record<string, Triple>;
  imu: ImuModel | null;
  ranges: RangeModel;
  odometry: Record<string, OdometryModel>;
}

export type ImuRecord = { type: "imu"; time: number; gyro: Vector3; accel: Vector3 };
export type RangeRecord = { type: "range"; time: number; antenna: string; anchor: string; range: number };
export type OdometryRecord = { type: "odometry"; time: number; source: string } & Pose;
export type Sample = ImuRecord | RangeRecord | OdometryRecord;

/** The body's pose in the world, and its derivatives. */
export interface Kinematics extends Pose {
  /** In the world frame. */
  velocity: Vector3;
  acceleration: Vector3;
  /** In the body frame. */
  angularRate: Vector3;
  angularAcceleration: Vector3;
}

/** Of the seconds since the start. */
export type Motion = (seconds: number) => Kinematics;

export interface Truth extends Kinematics {
  time: number;
  /** In the IMU's frame. */
  gyroBias: Vector3;
  accelBias: Vector3;
}

/** Each call of `play` gives the flight so far from its start. */
export type Fault = (play: () => Iterable<Sample>, simulation: Simulation) => Iterable<Sample>;

export interface Simulation {
  scenario: Scenario;
  /** What an operator would know: geometry and datasheet figures. */
  config: EstimatorConfig;
  /** The ranges between anchors from which `config.anchors` was found, in a surveyed scenario. */
  survey?: { readings: SurveyReading[]; anchors: string[]; height: number[] };
  /** Exact, at any stamp. */
  truth(time: number): Truth;
  /** Made on demand, the same on every call, and in order of time until a fault says otherwise. */
  samples(...faults: Fault[]): Iterable<Sample>;
}
