import type { Vector3 } from "../geometry/vector";
import type { Box } from "../simulation/world/types";

export type PerDirection<Value> = Record<"horizontal" | "vertical", Value>;

/** Over the area and its heights, m. Infinity, or null in JSON, where too few anchors are heard. */
export interface Extent {
  median: number;
  worst: number;
}

/** `horizontal` and `vertical` are the expected RMSE. */
export interface PlanSummary extends PerDirection<Extent> {
  anchors: Record<string, Vector3>;
  /** The ids of those that `--place` chose. */
  placed: string[];
  protection: PerDirection<Extent>;
  /** Shares of the area: with a position, with both levels within `alertLimit`, and with a mirror image. */
  covered: number;
  valid: number;
  ambiguous: number;
  /** By each anchor's id: the same without it. The one that is missed most is first. */
  without: (PerDirection<Extent> & { anchor: string; covered: number })[];
  noise: "real radios" | "calibration";
  advice: string[];
}

export type MapName = "horizontal" | "vertical" | "horizontalLevel" | "verticalLevel" | "mirror" | "loss";

/** All that a report shows. */
export interface PlanRecord {
  name: string;
  summary: PlanSummary;
  volume: Box;
  obstacles: Record<string, Box>;
  columns: number;
  rows: number;
  /** Row by row from the least corner, the worst of each cell's heights: -1 inside an obstacle, and null with no position. */
  maps: Record<MapName, (number | null)[]>;
}
