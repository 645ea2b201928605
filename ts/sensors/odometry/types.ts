import type { Mount, Triple } from "../../config/types";
import type { Quaternion } from "../../geometry/quaternion";
import type { Vector3Like } from "../../geometry/vector";
import type { Health, StreamCounts } from "../contract/types";

export interface OdometryConfig {
  mount?: Mount;
  timeOffset?: number;
  scale?: number;
  sigmas?: { position?: number | Triple; rotation?: number | Triple };
}

/** The sensor's pose in that odometry's own frame. */
export interface OdometrySample {
  time: number;
  source: string;
  position: Vector3Like;
  orientation: Quaternion;
}

/** Wheels: m/s along the mount's x, and rad/s about its z. */
export interface WheelSample {
  time: number;
  source: string;
  speed: number;
  turnRate: number;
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

export interface OdometryKind {
  type: "odometry";
  sample: OdometrySample | WheelSample;
  config: { odometry?: Record<string, OdometryConfig> };
  status: {
    odometry: Record<string, OdometryStatus>;
    /** Samples dropped because their source is not in the configuration. */
    unknownOdometry: number;
  };
}
