// How well the protection levels hold, axis by axis.
import { AXES } from "../../ts/estimator/integrity/protection";
import type { PerAxis } from "../../ts/estimator/types";
import type { TrajectoryPoint } from "../../ts/evaluation/pairs";
import { conjugate, multiply } from "../../ts/geometry/quaternion";
import { median } from "../../ts/geometry/statistics";

/** What the truth itself may be off by: m, m and rad. */
const SLACK = { horizontal: 0.05, vertical: 0.05, heading: 0.06 };
/** The truth's scatter, which no bound is blamed for, m. */
const TRUTH_METRES = 0.02;

export interface Instant {
  estimate: TrajectoryPoint;
  truth: TrajectoryPoint;
  protection: PerAxis<number>;
}

export interface Honesty {
  /** For each axis that is judged, the share of the time that its error passes its level. */
  misled: number[];
  /** The median horizontal level, m, and that over the horizontal RMSE. */
  bound: number;
  width: number;
}

function errorsOf({ estimate, truth }: Instant): PerAxis<number> {
  const [x, y, z] = truth.position.map((at, axis) => estimate.position[axis] - at);
  const turn =
    truth.orientation && estimate.orientation && multiply(truth.orientation, conjugate(estimate.orientation));
  return {
    horizontal: Math.hypot(x, y),
    vertical: Math.abs(z),
    heading: turn ? 2 * Math.atan(Math.abs(turn.z / turn.w)) : NaN,
  };
}

export function honestyOf(instants: readonly Instant[], judgesHeading: boolean): Honesty {
  const errors = instants.map(errorsOf);
  const misled = AXES.filter((axis) => axis !== "heading" || (judgesHeading && !Number.isNaN(errors[0].heading))).map(
    (axis) =>
      errors.filter((error, i) => error[axis] > instants[i].protection[axis] + SLACK[axis]).length / errors.length,
  );
  const bound = median(instants.map(({ protection }) => protection.horizontal));
  const rmse = Math.sqrt(errors.reduce((sum, { horizontal }) => sum + horizontal ** 2, 0) / errors.length);
  return { misled, bound, width: Math.hypot(bound, TRUTH_METRES) / Math.hypot(rmse, TRUTH_METRES) };
}
