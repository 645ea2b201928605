import type { Health, StreamCounts } from "../../contract/types";
import type { LinkStatus } from "../ranges/types";

export interface TdoaSample {
  time: number;
  /** May be left out on a rig with one antenna. */
  antenna?: string | number;
  anchorA: string | number;
  anchorB: string | number;
  /** The distance to B less the distance to A, m. */
  difference: number;
}

export interface TdoaStatus extends StreamCounts {
  health: Health;
  residualRms: number;
  /** As learned: the scatter from one difference to the next, m. */
  sigma: number;
  /** For each anchor that has been heard: how much its path reads long beside the others', m. */
  bias: Record<string, number>;
  /** Every pair of antenna and anchor that has been heard. Each difference counts for both of its anchors. */
  links: LinkStatus[];
}

export interface TdoaKind {
  type: "tdoa";
  sample: TdoaSample;
  config: { tdoa?: { sigma?: number } };
  status: { tdoa?: TdoaStatus };
}
