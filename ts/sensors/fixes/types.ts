import type { Mount, Triple } from "../../config/types";
import type { Quaternion } from "../../geometry/quaternion";
import type { Vector3Like } from "../../geometry/vector";
import type { ModelStatus } from "../model/types";

/** The mount's place in the world. */
export interface FixSample {
  time: number;
  source: string;
  position: Vector3Like;
  orientation?: Quaternion;
  /** Along each axis, m: one figure or three. */
  sigma?: number | Vector3Like;
  /** Row by row: 3 by 3, or 6 by 6 with the attitude about the world's axes, as ROS has it. */
  covariance?: ArrayLike<number>;
}

export interface FixesKind {
  type: "fix";
  sample: FixSample;
  config: { fixes?: Record<string, { mount?: Mount; sigma?: number | Triple }> };
  status: { fixes?: Record<string, ModelStatus> };
}
