import type { Mount } from "../../config/types";
import type { Vector3Like } from "../../geometry/vector";
import type { ModelStatus } from "../model/types";

export interface VelocitySample {
  time: number;
  source: string;
  /** Of the mount, in its own axes, m/s. An axis that is not measured is NaN, or null. */
  velocity: Vector3Like | readonly (number | null)[];
}

export interface VelocityStatus extends ModelStatus {
  /** Its speeds over the true ones, as learned. */
  scale: number;
}

export interface VelocityKind {
  type: "velocity";
  sample: VelocitySample;
  config: { velocity?: Record<string, { mount?: Mount; sigma?: number }> };
  status: { velocity?: Record<string, VelocityStatus> };
}
