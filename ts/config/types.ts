import type { Quaternion } from "../geometry/quaternion";

/** `[x, y, z]`. Typed as an array, so that a configuration kept in a variable needs no annotation. */
export type Triple = readonly number[];

/** A sensor's pose in the body frame. */
export interface Mount {
  position?: Triple;
  orientation?: Quaternion;
}

/** A position that may be off by `sigma` along each axis, m. */
export interface Rough {
  position: Triple;
  sigma: number;
}

/** The keys that belong to no one sensor. */
export interface CommonConfig {
  anchors: Record<string, Triple | Rough | "unknown">;
  antennas: Record<string, Triple | Rough>;
  floor?: number | null;
  planar?: { height: number };
  start?: { side?: "above" | "below"; position?: Triple; heading?: number; up?: Triple };
  window?: { step?: number; states?: number; marginalize?: boolean };
  learn?: { noise?: boolean; rangeBias?: boolean; odometryCalibration?: boolean };
  hypotheses?: boolean;
  continuous?: { maxShift?: number; maxTurn?: number };
  gravity?: number;
}
