// No sensor sees a shift or a turn of all the anchors, so it is a consider term: it widens the output, and moves nothing.
import type { CommonSettings } from "../../config/schema";
import { AXES, cross, subtract } from "../../geometry/vector";
import type { InertialState } from "../../sensing/sensor";
import { ORDER, SIDE } from "../covariance";

export function addAnchorFrame(
  covariance: Float64Array,
  { position, velocity }: Pick<InertialState, "position" | "velocity">,
  frame: CommonSettings["anchorFrame"],
): void {
  if (!frame) return;
  const arm = subtract(position, frame.centre);
  AXES.forEach((way, axis) => {
    covariance[(ORDER.position + axis) * (SIDE + 1)] += frame.shiftSigma[axis] ** 2;
    // Of the position, the attitude and the velocity, in the covariance's order.
    const slopes = [...cross(way, arm), ...way, ...cross(way, velocity)];
    const variance = frame.turnSigma[axis] ** 2;
    slopes.forEach((a, i) => slopes.forEach((b, j) => (covariance[i * SIDE + j] += variance * (a * b))));
  });
}
