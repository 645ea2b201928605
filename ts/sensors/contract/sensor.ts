// One sensor, as the estimator sees it. Times are the estimator's own, in seconds.
import type { CommonSettings } from "../../config/schema";
import type { Georeference } from "../../geometry/geodesy";
import type { Pose } from "../../geometry/pose";
import type { Quaternion } from "../../geometry/quaternion";
import type { Vector3 } from "../../geometry/vector";
import type { Block } from "../../graph/blocks";
import type { Covariance } from "../../graph/covariance";
import type { Interval, Intervals } from "../../graph/intervals";
import type { Runs } from "../../graph/lane";
import type { Problem } from "../../graph/problem";
import type { State } from "../../graph/state";
import type { Window } from "../../graph/window";
import type { FaultMode, FaultSpec } from "../../noise/fault-mode";
import type { Learner } from "../../noise/learning";
import type { AnySample } from "./fields";
import type { Reference } from "./reference";
import type { Tally } from "./tally";
import type { Health } from "./types";

/** How far ahead of the newest step a sample is kept, s. */
export const AHEAD_SECONDS = 3;
/** A step waits this long for a silent sensor, s. A propagator that is alive may run the second figure behind. */
export const PATIENCE_SECONDS = 0.2;
export const MAX_LAG_SECONDS = 1;
/** A stream is silent after this long, s. */
export const SILENT_SECONDS = 1;
/** A start takes its tilt from at least this long, and waits for more readings for at most the second, s. */
export const LEVELLING_SECONDS = 0.5;
export const STARTUP_SECONDS = 2;

export interface SensorContext {
  settings: CommonSettings;
  problem: Problem;
  learner: Learner;
  /** The most states that a window ever holds: a start may need more than the configured number. */
  longestWindow: number;
  /** The point of the body that the states describe. Every lever arm is taken from it. */
  centreInBody: Vector3;
  /** The longest span that a buffer must hold, s. */
  bufferSeconds: number;
  /** Whether intervals are kept after they have left the window, to be solved again. */
  keepsHistory: boolean;
  /** The kinds that the rig has. */
  kinds: readonly { key: string; locates?: boolean; reckons?: boolean }[];
  /** By a kind's event, while somebody listens. It takes the event over, whose time is the estimator's own. */
  listeners: Partial<Record<string, <Event extends { time: number }>(event: Event) => void>>;
  /** Ties the world to the Earth, once that is known. A sensor that learns it keeps it up to date. */
  georeference: Georeference | undefined;
  /** Declares a way in which a source can fail. Its block is still to be given its place in the border. */
  faultMode(spec: FaultSpec): FaultMode;
  /** The one of its class on this rig, which several kinds have in common. */
  shared<Shared extends Reference>(Class: new (context: SensorContext) => Shared): Shared;
  /** The rest exist only once every sensor has been created. */
  readonly references: readonly Reference[];
  /** As it was last published, with the rivals, rad. Infinite while there is no estimate. */
  readonly headingSigma: number;
  /** Some z of the place, once one is known, m. */
  readonly height: number | undefined;
  readonly intervals: Intervals;
  readonly motion: MotionModel;
  readonly reckoners: readonly Reckoner[];
}

/** What carries a state over an interval: the IMU, or smooth motion in its place. */
export interface MotionModel {
  /** The variances that the velocity and the attitude gain in a second. */
  growth(interval: Runs, window: Window | undefined): { velocity: number; attitude: number };
  /** The variance of the turn that it foresees, rad². */
  turnVariance(interval: Runs, window: Window): number;
  isMeasured(interval: Runs): boolean;
}

/** The steps in the window, whose last interval is that of `newest`. */
export interface Span {
  oldest: number;
  newest: number;
  /** The oldest that has had a sample since the last step. */
  touched: number;
}

export type Observable = "position" | "height" | "heading" | "motion";

export interface SensorCondition {
  /** Its own health, or that of each of its links. */
  healths: Health[];
  /** Whether its samples are missed, and what else keeps the phase from "tracking", in plain words. */
  isMissed?: boolean;
  need?: string;
}

export interface Sensor<Sample extends AnySample> {
  readonly tally: Tally;
  /** Added to each stamp. */
  readonly timeOffset?: number;
  readonly reckoner?: Reckoner;
  readonly propagator?: Propagator;
  readonly reference?: Reference;
  /** What it measures by itself, with no unknown of its own that could stand in for it. Undefined until it can tell. */
  readonly observes: readonly Observable[] | undefined;
  /** Why a sample cannot be used, whatever its time. */
  fault(sample: Sample): string | undefined;
  /** Buffers a sample that has no fault. No interval before `oldestStep` takes anything new. */
  add(time: number, sample: Sample, oldestStep: number): void;
  /** The earliest time whose interval a sample of this time may complete. By default its own. */
  reach?(time: number, leader: Window | undefined): number;
  /** Makes the interval's factors, if samples up to `horizon` are enough for that. True if it made any. */
  cut(interval: Interval, horizon: number, leader: Window | undefined): boolean;
  /** Told of each block that enters a window's border in flight. */
  welcome?(block: Block, window: Window): void;
  /** Judges what is new in the interval that ends at `index` by the windows' predictions. The leader comes first. */
  admit?(interval: Interval, index: number, windows: readonly Window[], span: Span): void;
  /** Before each solve. */
  prepare?(leader: Window, span: Span): void;
  /** After each solve. */
  postFit?(leader: Window, span: Span): void;
  /** The interval leaves without ever having been in a window. */
  abandon?(interval: Interval): void;
  /** The variance of each block whose error its residuals show to be greater than a window would have it. */
  visitLastingErrors?(window: Window, visit: (block: Block, variance: number) => void): void;
  /** How much later than the events the other sensors' stamps are, as far as its own prove that, s. */
  lagIn?(window: Window, covariance: Covariance, index: number): number;
  /** One sigma of each error of the position that no block stands for. */
  unmodelledErrors?(position: Vector3): Vector3[];
  /** For a new clock. What it has learned is kept. */
  clear(): void;
  /** After the step that ends with `interval`. */
  assess(interval: Interval, leader: Window | undefined): SensorCondition;
}

/** A sensor that measures the motion over an interval, from the samples around it. */
export interface Reckoner {
  covers(interval: Runs): boolean;
  /** In the body's axes. Undefined where it is not in use. */
  turnOver(interval: Runs): Quaternion | undefined;
  /** The same for the rig's centre, if it measures that directly. */
  travelOver?(interval: Runs): Vector3 | undefined;
  /** The pose of the rig's centre in the sensor's own frame, at the start of an interval that it covers. */
  poseBefore?(interval: Interval): Pose;
  /** The vertical in the body's axes at the end of the interval that it has just cut, if it knows that. */
  verticalAt?(interval: Interval): Vector3 | undefined;
  /** Whether the step that ends at `time` should wait for it. */
  isAwaited(time: number, now: number, leader: Window | undefined): boolean;
}

/** The biases are in the body's axes. */
export interface InertialState extends State {
  gyroBias: Vector3;
  accelBias: Vector3;
}

/** Carries a state on, through the samples that came after it. */
export interface Carrier {
  readonly state: InertialState;
  readonly time: number;
  /** In the body's axes, rad/s. */
  readonly rate: Vector3;
  carryTo(time: number): void;
}

/** The one sensor that predicts each state, and that steps wait for. */
export interface Propagator extends Reckoner {
  readonly gyroBias: Block;
  readonly accelBias: Block;
  /** Turns the axes in which its biases are reported into the body's. */
  readonly bodyFromSensor: Quaternion;
  /** Densities, as learned. */
  noiseIn(window: Window | undefined): { gyro: number; accel: number };
  /** Whether samples are still coming, so that the step that ends at `time` should go by them alone. */
  isAlive(time: number, now: number): boolean;
  /** Told the present as each of its samples comes, and each step. */
  noteArrival(time: number, now: number): void;
  noteStep(): void;
  /** How long its readings have stayed the same, up to the newest interval. */
  readonly steadySeconds: number;
  /** The gyro's mean reading over that time, bias and all, in the body's axes. */
  readonly steadyRate: Vector3;
  /** Sets the newest state. */
  predict(window: Window, interval: Runs): void;
  /** The integral of the specific force, in the body's axes at the interval's start, m/s. */
  impulseOver(interval: Runs): Vector3 | undefined;
  carrier(state: InertialState, time: number): Carrier;
  /** The time that a pose may be carried to. */
  present(now: number, stepTime: number): number;
}
