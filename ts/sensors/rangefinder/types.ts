import type { Mount } from "../../config/types";
import type { Health, StreamCounts } from "../contract/types";

export interface RangefinderSample {
  time: number;
  /** Metres to the floor, along the mount's -z. */
  distance: number;
}

export interface RangefinderStatus extends StreamCounts {
  health: Health;
  residualRms: number;
  /** As learned, m. */
  sigma: number;
  /** The floor's z, and how far over it the surface under the body lies, m. */
  floor: number;
  surface: number;
}

export interface RangefinderKind {
  type: "rangefinder";
  sample: RangefinderSample;
  config: { rangefinder?: { mount?: Mount; sigma?: number; min?: number; max?: number } };
  status: { rangefinder?: RangefinderStatus };
}
