// No sensor sees a shift or a turn of all the anchors, so it is a consider term: it widens the output, and moves nothing.
import { AXES, cross, scale, subtract } from "../../geometry/vector";
import type { State } from "../../graph/state";
import type { RadioSettings } from "./settings";

/** One sigma of each, as what it does to the position, the attitude and the velocity. */
export function frameErrors({ position, velocity }: State, frame: RadioSettings["anchorFrame"]): number[][] {
  if (!frame) return [];
  const arm = subtract(position, frame.centre);
  return AXES.flatMap((way, axis) => {
    const turn = scale(way, frame.turnSigma[axis]);
    return [scale(way, frame.shiftSigma[axis]), [...cross(turn, arm), ...turn, ...cross(turn, velocity)]];
  });
}
