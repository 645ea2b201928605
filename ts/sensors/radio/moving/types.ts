import type { Vector3Like } from "../../../geometry/vector";
import type { Health, StreamCounts } from "../../contract/types";

/** Where a moving anchor says that it is, in the world frame. */
export interface AnchorPositionSample {
  time: number;
  anchor: string | number;
  position: Vector3Like;
  /** How far off that may be along each axis, m. */
  sigma?: number;
}

export interface AnchorPositionsStatus extends StreamCounts {
  health: Health;
}

export interface AnchorPositionsKind {
  type: "anchorPosition";
  sample: AnchorPositionSample;
  config: { anchorPositions?: { sigma?: number } };
  status: { anchorPositions?: AnchorPositionsStatus };
}
