// What is wrong with a layout, and its cure.
import { Plane } from "../geometry/plane";
import type { RigModel } from "./rig";
import { shareText } from "./tables";
import type { PlanSummary } from "./types";

/** Height is weak where its error is this many times that across. */
const WEAK_HEIGHT = 3;

export function adviceOn(summary: PlanSummary, { site, radio, sensesMotion }: RigModel): string[] {
  const { covered, valid, ambiguous, horizontal, vertical, without, anchors } = summary;
  const { alertLimit, planar } = site.settings;
  const [missed] = without;
  const heard = Math.min(Object.keys(anchors).length, radio?.answering ?? 0);
  const cure =
    planar || new Plane(Object.values(anchors)).isLine
      ? `Hang an anchor off their line${planar ? ", or give start.position" : ""}`
      : "Spread the anchors in height, or give start.side or floor";
  return [
    covered < 1 &&
      `In ${shareText(1 - covered)} of the area too few anchors are heard to find the body. Add some that see it`,
    radio &&
      radio.rate < heard &&
      `Each anchor is heard under once a second, which is too seldom to track. Raise radio.rate to ${heard} or more`,
    valid < covered &&
      `In ${shareText(covered - valid)} of the area a protection level is over alertLimit (${alertLimit.horizontal} m across, ${alertLimit.vertical} m in height), so the pose is not valid`,
    ambiguous >= 0.01 &&
      `In ${shareText(ambiguous)} of the area a mirror image fits too${sensesMotion && !planar ? ", until the vehicle has climbed" : ""}. ${cure}`,
    vertical.median > WEAK_HEIGHT * horizontal.median &&
      "Height is weak. Hang anchors well over or under the vehicle and close to it, or add a rangefinder",
    missed.covered < covered &&
      `Without anchor ${missed.anchor}, ${shareText(covered - missed.covered)} of the area loses its position. Add a spare`,
  ].filter((advice) => typeof advice === "string");
}
