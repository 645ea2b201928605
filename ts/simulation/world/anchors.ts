import { add, type Vector3 } from "../../geometry/vector";
import type { World } from "./types";

/** Keeps any two anchors out of step, rad. */
const GOLDEN_ANGLE = 2.39996;

/** Where an anchor truly is, at the seconds since the start. */
export function anchorAt({ anchors, anchorPositions }: World, id: string, seconds: number): Vector3 {
  const [x, y, z] = [anchors[id][0], anchors[id][1], anchors[id][2]];
  if (!anchorPositions || !circlingIn({ anchors, anchorPositions }).includes(id)) return [x, y, z];
  const { radius, period } = anchorPositions;
  const angle = (2 * Math.PI * seconds) / period + GOLDEN_ANGLE * Object.keys(anchors).indexOf(id);
  return add([x, y, z], [radius * Math.cos(angle), radius * Math.sin(angle), 0]);
}

export const circlingIn = ({ anchors, anchorPositions }: Pick<World, "anchors" | "anchorPositions">): string[] =>
  Object.keys(anchors).slice(0, anchorPositions?.count ?? 0);
