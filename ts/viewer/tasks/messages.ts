// What the viewer asks of its worker, and what it hears back. A worker does one kind of task in its life.
import type { CalibrationRecord } from "../../calibrate/output/job";
import type { Backend } from "../../estimator/types";
import type { Vector3 } from "../../geometry/vector";
import type { TruthOptions } from "../record/truth";
import type { FlightRecord } from "../record/types";

/** What the user has done to the simulated flight. */
export interface Knobs {
  /** Where the anchors are, and where the estimator is told that they are. */
  anchors: Record<string, Vector3>;
  toldAnchors: Record<string, Vector3>;
  imuOff: boolean;
  rangesOff: boolean;
  odometryOff: string[];
  /** Anchors whose ranges come round an obstacle. */
  blocked: string[];
  /** Sources that are to jump now. */
  jumps: string[];
}

/** `path` has `/` between its parts. */
export interface DroppedFile {
  path: string;
  blob: Blob;
}

export interface Drop {
  files: DroppedFile[];
  /** The path of the flight file to use, where there are several. */
  chosen?: string;
}

export interface Fused {
  record: FlightRecord;
  /** By extension. */
  trajectories: Record<string, Blob>;
  truthPath?: string;
  /** The path of the flight file that was used, and of each that could be. */
  choice?: { path: string; paths: string[] };
}

export interface Calibrated {
  record: CalibrationRecord;
  /** The new flight file. */
  yaml: string;
  /** The folder among the dropped files in which it belongs. It is empty, or ends in `/`. */
  root: string;
  warnings: string[];
}

export interface Lap {
  backend: Backend;
  /** Of the wall clock, or why it did not run. */
  seconds: number | string;
}

export interface Race {
  laps: Lap[];
  flightSeconds: number;
  steps: number;
  /** The furthest that the two estimates were apart, m. */
  gap?: number;
}

export interface Tasks {
  play(request: { seconds: number; knobs: Knobs }): FlightRecord | undefined;
  fuse(request: Drop & TruthOptions): Fused;
  calibrate(request: Drop): Calibrated;
  yard(request: undefined): Fused;
  race(request: undefined): Race;
}

/** With `mayCalibrate`, the flight was read, and a calibration may cure it. */
export interface Failure {
  error: string;
  mayCalibrate: boolean;
}

export type Request<Name extends keyof Tasks> = Parameters<Tasks[Name]>[0];
export type Result<Name extends keyof Tasks> = ReturnType<Tasks[Name]>;
export type Reply<Name extends keyof Tasks> = { progress: number } | Failure | { result: Result<Name> };
export type Progress = (fraction: number) => void;
