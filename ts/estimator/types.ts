import type { Calibration, CommonConfig } from "../config/types";
import type { Geodetic, Origin } from "../geometry/geodesy";
import type { Pose } from "../geometry/pose";
import type { Vector3, Vector3Like } from "../geometry/vector";
import type { PublicGroups, PublicKinds } from "../sensors";
import type { SensorDefinition, UserSensorStatus } from "../sensors/model/types";

export type Backend = "wasm" | "js";

export interface EstimatorOptions {
  /** By default, the fastest that loads. */
  backend?: Backend;
  /**
   * For live use: the present, in seconds, on any steady clock. With it the estimator skips solves when it is behind
   * and explores yaw when it has time. Without it, the same samples always give the same estimates.
   */
  clock?: () => number;
  /** The user's own, from `defineSensor`. */
  sensors?: readonly SensorDefinition[];
}

type Intersection<Union> = (Union extends unknown ? (member: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** The keys are described in docs/configuration.md. */
export type EstimatorConfig = CommonConfig & Intersection<(PublicKinds | PublicGroups)["config"]>;

/** An `add` method for each kind of sample: `addImu`, `addRange` and so on. */
export type Inlets = { [Kind in PublicKinds as `add${Capitalize<Kind["type"]>}`]: (sample: Kind["sample"]) => void };

/** What one of them takes, by the `type` of its JSON line: `SampleOf<"range">`. */
export type SampleOf<Type extends PublicKinds["type"]> = Extract<PublicKinds, { type: Type }>["sample"];

export type PerAxis<Value> = Record<"horizontal" | "vertical" | "heading", Value>;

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
  /** Bounds on the error, in m, m and rad, each passed 1 time in 1,000 at the most. Infinity where nothing bounds it. */
  protection: PerAxis<number>;
  /** Whether each bound is within its `alertLimit`. */
  valid: PerAxis<boolean>;
  /** The position on the Earth, once the origin is known. */
  geodetic?: Geodetic;
  /** The same pose without its jumps, for a controller: it follows each correction at the rate set by `continuous`. */
  continuous: Pose;
  /** Carries the continuous pose onto the world pose, as ROS's transform from `map` to `odom` does. */
  worldFromContinuous: Pose;
  phase: Phase;
  /** How often the world pose has jumped. */
  resets: number;
}

export type Phase = "waiting" | "tracking" | "degraded" | "lost";

export interface Status extends Intersection<(PublicKinds | PublicGroups)["status"]> {
  phase: Phase;
  /** Why the phase is not "tracking", in plain words. */
  waitingFor: string[];
  /** The fault that sets the horizontal bound, and what would shrink it, in plain words. Empty before the start. */
  weakest: string;
  /** The sources that are taken to be at fault, as the configuration names them, and what is wrong with each. */
  faults: { source: string; cause: string }[];
  backend: Backend;
  /** Why the JS back end took over, when it was not asked for. */
  fallbackReason?: string;
  /** What poses are given in: the world or, where nothing ties them to it, an odometry's own frame. */
  frame: "world" | "odometry";
  /** Where the world's origin is, once that is known. A learned one goes on being refined. */
  origin?: Origin;
  /** The user's own sensors, by name, if there are any. */
  sensors?: Record<string, UserSensorStatus>;
  /** What `enable` has taken out of use, if anything. */
  disabled?: string[];
  /** Whether the position's mirror image is ruled out. */
  side: "decided" | "undecided";
  heading: "observed" | "unobserved";
  /** How many accounts of the flight are still plausible. */
  hypotheses: number;
  solves: { done: number; skipped: number; failed: number; explored: number };
  /** If one was given: whether any of it is in use, and what has been dropped and why, in plain words. */
  calibration?: { used: boolean; dropped: string[] };
  /** What is being left out to keep up with the clock. */
  shedding: "nothing" | "hypotheses" | "solves";
  resets: number;
}

export type ResetReason = "hypothesis" | "outage" | "lock-out" | "clock" | "failed solve" | "reset" | "frame";

/** The world pose has jumped, or has started afresh. */
export interface Reset {
  time: number;
  reason: ResetReason;
  /** The counter's new value. */
  resets: number;
}

export interface EstimatorEvents extends Intersection<PublicGroups["events"]> {
  /** Comes before the first estimate after the jump. */
  reset: Reset;
  /** Every step. */
  estimate: Estimate;
  /** The phase, what it waits for, or a sensor's health has changed. */
  status: Status;
}

/** Roughly where the body is, and the angle about z from the world's x to its own. */
export interface StartHint {
  position?: Vector3Like;
  heading?: number;
}

export interface Estimator extends Inlets {
  /** A sample of one of the user's own sensors. */
  add<Sample extends { time: number }>(name: string, sample: Sample): void;
  /** Starts afresh, for a body that has been carried elsewhere. */
  reset(near?: StartHint): void;
  /** Takes a kind of sensor, a source or a landmark out of use, or back. */
  enable(name: string, isOn: boolean): void;
  /** At the end of a log: publishes the steps that were still waiting for a sensor. */
  flush(): void;
  on<Name extends keyof EstimatorEvents>(name: Name, listener: (event: EstimatorEvents[Name]) => void): this;
  off<Name extends keyof EstimatorEvents>(name: Name, listener: (event: EstimatorEvents[Name]) => void): this;
  /** The newest estimate, carried forward to the newest IMU sample. Undefined before the start. */
  readonly pose: Estimate | undefined;
  readonly status: Status;
  /** What it has learned, for the `calibration` key of a later one. Undefined while there is no estimate. */
  readonly calibration: Calibration | undefined;
}

export interface Smoother extends Estimator {
  /** Ends the flight, and gives one estimate for each step, each made from all the samples. */
  finish(): Estimate[];
}
