import type { Calibration } from "../config/types";
import type { Backend, Estimate, PerAxis, Status } from "../estimator/types";
import type { SensorDefinition } from "../sensors/model/types";
import type { Finding } from "../sensors/tools/finding";

export interface ReplayOptions {
  /** By default, the fastest that loads. */
  backend?: Backend;
  /** An estimate for each step (the default), or for each IMU sample. */
  rate?: "step" | "imu";
  /** Solve the whole flight at once. The estimates then come at the end. */
  smooth?: boolean;
  /** The user's own, from `defineSensor`, for the samples that the flight has of them. */
  sensors?: readonly SensorDefinition[];
  onEstimate?: (estimate: Estimate) => void;
  /** The phase, what it waits for, or a sensor's health has changed. */
  onStatus?: (status: Status) => void;
  /** Called with each doubt about the files that does not stop the replay. */
  onWarning?: (message: string) => void;
  /** From 0 to 1. */
  onProgress?: (fraction: number) => void;
}

export interface ReplaySummary {
  /** How many were published. */
  estimates: number;
  /** The seconds of flight that they cover. */
  duration: number;
  /** Of their protection levels, m, m and rad. Infinity where nothing bounded the error for half of them. */
  medianProtection: PerAxis<number>;
  /** The share of them that was valid, from 0 to 1. */
  validShare: PerAxis<number>;
  /** What went wrong, in the files, the settings or the flight, the worst first. Each was passed to `onWarning` too. */
  findings: Finding[];
  /** Whether it worked, with the first finding's cause and cure. */
  headline: string;
  /** When the estimator started afresh, in seconds since the first estimate. A switch of hypothesis is not one. */
  restarts: number[];
  /** At the end. */
  status: Status;
  /** What the flight taught, for the `calibration` key of the next. */
  calibration?: Calibration;
}
