import type { Mount } from "../../config/types";
import type { Geodetic } from "../../geometry/geodesy";
import type { Vector3Like } from "../../geometry/vector";
import type { ModelStatus } from "../model/types";

export interface GnssSample extends Geodetic {
  time: number;
  /** As the receiver states them, m. They are only a hint. */
  sigmaHorizontal?: number;
  sigmaVertical?: number;
  /** East, north and up, m/s. An axis that is not measured is NaN, or null. */
  velocity?: Vector3Like | readonly (number | null)[];
  /** Of the mount's x, clockwise from true north, from a receiver with two antennas. */
  trueHeadingDeg?: number;
}

export interface GnssStatus extends ModelStatus {
  /** How much later its stamps are than its fixes, as learned, s. */
  latency: number;
  /** Whether the vehicle has been found to roll along one axis, as a car does. */
  rolls: boolean;
}

export interface GnssKind {
  type: "gnss";
  sample: GnssSample;
  config: { gnss?: { mount?: Mount } };
  status: { gnss?: GnssStatus };
}
