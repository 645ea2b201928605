import type { ModelStatus } from "../../model/types";

/** The anchor as the antenna sees it, in the body's axes. */
export interface AngleSample {
  time: number;
  /** May be left out on a rig with one antenna. */
  antenna?: string | number;
  anchor: string | number;
  /** Radians left of x, and up from the xy plane. */
  azimuth: number;
  elevation?: number;
}

export interface AnglesKind {
  type: "angle";
  sample: AngleSample;
  config: { angles?: { sigma?: number } };
  status: { angles?: ModelStatus };
}
