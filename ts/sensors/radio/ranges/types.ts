import type { Health, StreamCounts } from "../../contract/types";

export interface RangesConfig {
  sigma?: number;
  minSnr?: number;
  minLeadingEdge?: number;
  maxRate?: number;
}

export interface RangeSample {
  time: number;
  /** May be left out on a rig with one antenna. */
  antenna?: string | number;
  anchor: string | number;
  /** Metres. */
  range: number;
  /** Signal-to-noise ratio in dB, where the radio gives one. */
  snr?: number;
  /** Quality of the leading edge, from 0 (none found) to 1 (clean), where the radio gives one. */
  leadingEdge?: number;
}

export interface LinkStatus {
  antenna: string;
  anchor: string;
  health: Health;
  used: number;
  rejected: number;
  /** Of measured minus estimated range, over the ranges used, in metres. */
  residualMean: number;
  residualRms: number;
  /** As learned: the scatter from one range to the next, and the sigma of its whole error, with the slow part, m. */
  scatter: number;
  sigma: number;
}

/** A range reads long by the sum of the three, in metres. The anchors' and the antennas' each average zero. */
export interface RangeBias {
  common: number;
  anchors: Record<string, number>;
  antennas: Record<string, number>;
  /** Besides that, a range is this many times the distance. */
  scale: number;
}

export interface RangesKind {
  type: "range";
  sample: RangeSample;
  config: { ranges?: RangesConfig };
  status: {
    ranges: StreamCounts;
    rangeBias: RangeBias;
    /** Every pair of antenna and anchor that has been heard. */
    links: LinkStatus[];
  };
}
