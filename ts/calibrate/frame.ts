// Where no anchor was given, a solve lets the layout slide and turn a little. This puts it back on the convention.
import { TUNING } from "../config/tuning";
import type { Settings } from "../estimator/settings";
import { fromYaw, rotate } from "../geometry/quaternion";
import { subtract, type Vector3 } from "../geometry/vector";
import { positionOf, sigmaOf } from "../sensors/radio/places";
import type { Refined } from "./solve/refine";

/** Whether something besides the anchors says where z = 0 is. */
export const isHeightFixed = ({ planar, rangefinder, floor }: Settings): boolean =>
  Boolean(planar ?? (rangefinder && typeof floor === "number"));

export function onConvention(refined: Refined, given: Settings): Refined {
  const { settings, solution } = refined;
  const [first, second] = Object.values(settings.anchors).flatMap((place) =>
    [positionOf(place)].filter((one) => one !== undefined),
  );
  if (!second || Object.values(given.anchors).some((place) => place !== "unknown")) return refined;
  const origin: Vector3 = [
    first[0],
    first[1],
    isHeightFixed(given) ? 0 : solution.path[0][2] - TUNING.standingHeight - (given.floor ?? 0),
  ];
  const turn = fromYaw(-Math.atan2(second[1] - first[1], second[0] - first[0]));
  const moved = (point: Vector3): Vector3 => rotate(turn, subtract(point, origin));
  const anchors = Object.entries(settings.anchors).map(([id, place]) => {
    const position = positionOf(place);
    return [id, position ? { position: moved(position), sigma: sigmaOf(place) } : place] as const;
  });
  return {
    ...refined,
    settings: { ...settings, anchors: Object.fromEntries(anchors) },
    solution: { ...solution, path: solution.path.map(moved) },
  };
}
