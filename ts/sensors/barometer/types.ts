import type { Health, StreamCounts } from "../contract/types";

/** Metres over any datum, or Pa. */
export type BarometerSample = { time: number; altitude: number } | { time: number; pressure: number };

export interface BarometerStatus extends StreamCounts {
  health: Health;
  residualRms: number;
  /** As learned: the scatter of one reading in m, and the offset's drift in m/√s. */
  sigma: number;
  drift: number;
  /** Its altitude less the body's z, m. */
  offset: number;
}

export interface BarometerKind {
  type: "barometer";
  sample: BarometerSample;
  config: { barometer?: { sigma?: number } };
  status: { barometer?: BarometerStatus };
}
