import type { Mount } from "../../config/types";
import type { Vector3, Vector3Like } from "../../geometry/vector";
import type { ModelStatus } from "../model/types";

/** The magnetic field in the mount's axes, in any unit; or the mount's x, in radians about z from the world's. */
export type CompassSample = { time: number; field: Vector3Like } | { time: number; heading: number };

export interface CompassStatus extends ModelStatus {
  /** From a field: the heading of magnetic north, rad, and what the vehicle adds to the field, in its unit. */
  north?: number;
  hardIron?: Vector3;
}

export interface CompassKind {
  type: "compass";
  sample: CompassSample;
  config: { compass?: { mount?: Mount; north?: number } };
  status: { compass?: CompassStatus };
}
