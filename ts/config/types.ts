import type { Quaternion } from "../geometry/quaternion";

/** `[x, y, z]`. Typed as an array, so that a configuration kept in a variable needs no annotation. */
export type Triple = readonly number[];

/** A sensor's pose in the body frame. */
export interface Mount {
  position?: Triple;
  orientation?: Quaternion;
  /** In place of `orientation`: the angles of Rz(yaw) Ry(pitch) Rx(roll). */
  rollPitchYawDeg?: Triple;
}

/** What a flight learned, as plain JSON. docs/api.md describes it. */
export interface Calibration {
  version: number;
  /** The configuration that it goes with. */
  anchors?: Record<string, Triple>;
  antennas?: Record<string, Triple>;
  sensors?: Record<string, Mount & { timeOffset?: number; scale?: number }>;
  /** Biases, offsets and the errors of rough positions, by name. */
  values?: Record<string, { value: number | number[]; sigma: number | number[] }>;
  /** Sigmas, or factors on the configured ones, by name. */
  noise?: Record<string, number>;
  /** The body's last state. */
  pose?: {
    time: number;
    position: Triple;
    orientation: Quaternion;
    velocity: Triple;
    positionSigmas: Triple;
    velocitySigmas?: Triple;
    headingSigma: number;
    /** The z that it has lately kept to, and for how long. */
    heights?: { mean: number; sigma: number; seconds: number };
    /** How far the noise has been learned, by name. Only the same flight goes on from it. */
    learning?: Record<string, number[]>;
  };
}

/** The keys that belong to no one sensor. */
export interface CommonConfig {
  floor?: number | null;
  planar?: { height: number };
  origin?: { latitude: number; longitude: number; altitude: number; rotation?: number };
  start?: { side?: "above" | "below"; position?: Triple; heading?: number; up?: Triple };
  window?: { step?: number; states?: number; marginalize?: boolean };
  learn?: { noise?: boolean; rangeBias?: boolean; odometryCalibration?: boolean };
  hypotheses?: boolean;
  continuous?: { maxShift?: number; maxTurn?: number };
  alertLimit?: { horizontal?: number; vertical?: number; heading?: number };
  gravity?: number;
  calibration?: Calibration;
}
