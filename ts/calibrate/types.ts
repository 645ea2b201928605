import type { Origin } from "../geometry/geodesy";
import type { Quaternion } from "../geometry/quaternion";
import type { Vector3 } from "../geometry/vector";

/** A calibrated value. What the motion did not reveal keeps its given value, and has the sigma of its prior. */
export interface Found<Value, Sigma = Value> {
  value: Value;
  sigma: Sigma;
  /** Undefined for an anchor that was `unknown`. */
  given: Value | undefined;
  /** How far `value` lies from `given`: m, rad, s or 1. */
  change: number | undefined;
  isRevealed: boolean;
}

/** The sigmas are along the world's axes for an anchor, and the body's for the rest. */
export interface FoundPoint extends Found<Vector3> {
  /** 3 by 3, row by row, m². An anchor's is in the layout's own frame: it leaves out a shift or a turn of the whole. */
  covariance: number[];
}

/** The sigmas are about the body's axes, rad. */
export type FoundRotation = Found<Quaternion, Vector3>;

export interface FoundOdometry {
  orientation: FoundRotation;
  position: FoundPoint;
  timeOffset: Found<number>;
  /** Its translations over the true ones. */
  scale: Found<number>;
}

/** Of one anchor's ranges, measured less estimated, m. */
export interface AnchorResiduals {
  count: number;
  median: number;
  /** The median absolute residual, as a Gaussian's sigma. */
  spread: number;
}

export interface CalibrationResult {
  /** Only those that were rough or unknown. One that was never heard is left out. */
  anchors: Record<string, FoundPoint>;
  /** Only those that were rough. */
  antennas: Record<string, FoundPoint>;
  imu?: { orientation: FoundRotation };
  odometry: Record<string, FoundOdometry>;
  ranges: { bias: Found<number>; scale: Found<number>; anchorBiases: Record<string, Found<number>> };
  /** What fixes the world frame, in a sentence. */
  frame: string;
  /** How far the layout as a whole may be shifted and turned in that frame: m and rad. The new file keeps it. */
  anchorFrame?: { centre: Vector3; shiftSigma: Vector3; turnSigma: Vector3 };
  /** Where the world stands on the Earth, if that was sought and a receiver has shown it. */
  origin?: Origin;
  /** Every anchor is placed well and fits its ranges, and nothing lies under the ground. Any advice would only refine it. */
  isFitToFly: boolean;
  /** What to do in another flight to reveal the rest, in sentences. */
  advice: string[];
  /** By anchor. There are none before where the given set-up could not be run. */
  residuals: { before?: Record<string, AnchorResiduals>; after: Record<string, AnchorResiduals> };
  /** The body's positions, evenly spread over the flight. */
  path: Vector3[];
  /** The keys to set in the configuration or flight file, each with its path: `["odometry", "vins", "timeOffset"]`. */
  changes: { path: string[]; value: unknown }[];
}

export interface CalibrationProgress {
  /** In a few words: "placing the anchors". */
  stage: string;
  /** Of the whole job, from 0 to 1. */
  fraction: number;
}

/** A distance between two anchors, as a survey measured it. */
export interface Baseline {
  from: string;
  to: string;
  metres: number;
}
