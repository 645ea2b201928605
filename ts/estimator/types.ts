import type { Pose } from "../geometry/pose";
import type { Quaternion } from "../geometry/quaternion";
import type { Vector3, Vector3Like } from "../geometry/vector";

export type Backend = "wasm" | "js";

export interface EstimatorOptions {
  /** By default, the fastest that loads. */
  backend?: Backend;
  /**
   * For live use: the present, in seconds, on any steady clock. With it the estimator skips solves when it is behind
   * and explores yaw when it has time. Without it, the same samples always give the same estimates.
   */
  clock?: () => number;
}

/** In the IMU's own frame: rad/s, and specific force in m/s². Values are copied, so the object may be reused. */
export interface ImuSample {
  time: number;
  gyro: Vector3Like;
  accel: Vector3Like;
}

export interface RangeSample {
  time: number;
  /** May be left out on a rig with one antenna. */
  antenna?: string | number;
  anchor: string | number;
  /** Metres. */
  range: number;
  /** Signal-to-noise ratio in dB, where the radio gives one. */
  snr?: number;
  /** Quality of the leading edge, from 0 (none found) to 1 (clean), where the radio gives one. */
  leadingEdge?: number;
}

/** The sensor's pose in that odometry's own frame. */
export interface OdometrySample {
  time: number;
  source: string;
  position: Vector3Like;
  orientation: Quaternion;
}

/** The body's state in the world frame. */
export interface Estimate extends Pose {
  time: number;
  velocity: Vector3;
  /** In the IMU's frame, rad/s. */
  gyroBias: Vector3;
  /** In the IMU's frame, m/s². */
  accelBias: Vector3;
  /**
   * 15 by 15, row by row: position, attitude, velocity, gyro bias, accelerometer bias. The attitude error is a rotation
   * vector in the world frame (true = Exp(error) estimated), so its z is the error of heading.
   */
  covariance: number[];
  /** The same pose without its jumps, for a controller: it follows each correction at the rate set by `continuous`. */
  continuous: Pose;
  /** Carries the continuous pose onto the world pose, as ROS's transform from `map` to `odom` does. */
  worldFromContinuous: Pose;
  phase: Phase;
  /** How often the world pose has jumped. */
  resets: number;
}

export type Phase = "waiting" | "tracking" | "degraded" | "lost";

export interface StreamCounts {
  received: number;
  used: number;
  /** By reason. */
  dropped: Record<string, number>;
}

export type Health = "ok" | "waiting" | "silent" | "suspect" | "excluded";

export interface LinkStatus {
  antenna: string;
  anchor: string;
  health: Health;
  used: number;
  rejected: number;
  /** Of measured minus estimated range, over the ranges used, in metres. */
  residualMean: number;
  residualRms: number;
  /** As learned: the scatter of one range, and the sigma it is given once its likeness to its neighbours is counted, m. */
  scatter: number;
  sigma: number;
}

/** A range reads long by the sum of the three, in metres. The anchors' and the antennas' each average zero. */
export interface RangeBias {
  common: number;
  anchors: Record<string, number>;
  antennas: Record<string, number>;
}

export interface OdometryStatus extends StreamCounts {
  health: Health;
  /** Of each step's displacement against the estimate, in metres. */
  residualRms: number;
  /** Steps in which it was used, and in which it was set aside. */
  steps: { used: number; excluded: number };
  /** As learned: m and rad in a root second. */
  drift: { position: number; rotation: number };
  /** The configured one plus what was learned, s. */
  timeOffset: number;
  /** The length of its translations over the true length. */
  scale: number;
}

export interface Status {
  phase: Phase;
  /** Why the phase is not "tracking", in plain words. */
  waitingFor: string[];
  backend: Backend;
  /** Why the JS back end took over, when it was not asked for. */
  fallbackReason?: string;
  /** Whether the mirror image in the anchors' plane is ruled out. */
  side: "decided" | "undecided";
  heading: "observed" | "unobserved";
  /** How many accounts of the flight are still plausible. */
  hypotheses: number;
  /** The densities are as learned, in the configuration's units. */
  imu: StreamCounts & { health: Health; gyroNoiseDensity: number; accelNoiseDensity: number };
  ranges: StreamCounts;
  rangeBias: RangeBias;
  odometry: Record<string, OdometryStatus>;
  /** Samples dropped because their source is not in the configuration. */
  unknownOdometry: number;
  /** Every pair of antenna and anchor that has been heard. */
  links: LinkStatus[];
  solves: { done: number; skipped: number; failed: number; explored: number };
  /** What is being left out to keep up with the clock. */
  shedding: "nothing" | "hypotheses" | "solves";
  resets: number;
}

export type ResetReason = "hypothesis" | "outage" | "lock-out" | "clock" | "failed solve";

/** The world pose has jumped, or has started afresh. */
export interface Reset {
  time: number;
  reason: ResetReason;
  /** The counter's new value. */
  resets: number;
}

/** A range that reached the window, as it stood after its first solve. */
export interface RangeResidual {
  time: number;
  antenna: string;
  anchor: string;
  range: number;
  /** Measured minus estimated, m. */
  residual: number;
  /** False if the gate left it out. */
  used: boolean;
}

export interface EstimatorEvents {
  range: RangeResidual;
  /** Comes before the first estimate after the jump. */
  reset: Reset;
  /** Every step. */
  estimate: Estimate;
  /** The phase, what it waits for, or a sensor's health has changed. */
  status: Status;
}

export interface Estimator {
  addImu(sample: ImuSample): void;
  addRange(sample: RangeSample): void;
  addOdometry(sample: OdometrySample): void;
  /** At the end of a log: publishes the steps that were still waiting for a sensor. */
  flush(): void;
  on<Name extends keyof EstimatorEvents>(name: Name, listener: (event: EstimatorEvents[Name]) => void): this;
  off<Name extends keyof EstimatorEvents>(name: Name, listener: (event: EstimatorEvents[Name]) => void): this;
  /** The newest estimate, carried forward to the newest IMU sample. Undefined before the start. */
  readonly pose: Estimate | undefined;
  readonly status: Status;
}

export interface Smoother extends Estimator {
  /** Ends the flight, and gives one estimate for each step, each made from all the samples. */
  finish(): Estimate[];
}
