import type { Vector3 } from "../geometry/vector";

/** One range between two anchors, in metres, in either direction. */
export interface SurveyReading {
  from: string | number;
  to: string | number;
  range: number;
}

export interface SurveyOptions {
  /** The first is the origin of x and y, the second lies on +x, the third on the -y side. */
  anchors: readonly (string | number)[];
  /** Metres: one for all, or one for each anchor. 0 by default. */
  height?: number | readonly number[];
}

export interface SurveyLink {
  from: string;
  to: string;
  /** The mean of the readings used, m. */
  range: number;
  /** Their standard deviation, m. */
  scatter: number;
  used: number;
  rejected: number;
  /** `range` minus the distance between the surveyed anchors, m. Three anchors always fit exactly. */
  residual: number;
}

export interface Survey {
  anchors: Record<string, Vector3>;
  links: SurveyLink[];
  /** Over the links, m. */
  residualRms: number;
  /** Readings that do not join two of the named anchors. */
  ignored: number;
}
