// A start with no reference to rest on: at an odometry's own pose, levelled by gravity.
import { TUNING, UNKNOWN_METRES } from "../config/tuning";
import type { Pose } from "../geometry/pose";
import { conjugate, fromYaw, IDENTITY, multiply, rotate } from "../geometry/quaternion";
import { add, type Vector3 } from "../geometry/vector";
import type { Interval } from "../graph/intervals";
import type { Window } from "../graph/window";
import { LEVELLING_SECONDS } from "../sensors/contract/sensor";
import { type Guess, holdOldest, levelledTurns, seed } from "./mixture/seed";
import type { Rig } from "./rig";
import type { Settings } from "./settings";

/** The first pose defines the frame, so it has next to no doubt: m and rad. */
const DEFINED = 1e-3;

export interface Reckoning {
  intervals: Interval[];
  /** Of the rig's centre, as the first of them begins. */
  pose: Pose;
}

/** An odometry may lag, so only the oldest of the intervals need have been covered. */
export function findReckoning(rig: Rig, oldest: number, newest: number): Reckoning | undefined {
  // A sensor of velocity has no frame of its own, so that begins at the origin.
  const origin: Pose | undefined = rig.reckoners.some((one) => one.poseBefore)
    ? undefined
    : { position: [...rig.centreInBody], orientation: IDENTITY };
  for (let first = newest - Math.ceil(LEVELLING_SECONDS / rig.stepSeconds) + 1; first >= oldest; first--) {
    const interval = rig.intervals.at(first);
    const pose = rig.reckoners.find((one) => one.poseBefore && one.covers(interval))?.poseBefore?.(interval) ?? origin;
    if (pose)
      return { pose, intervals: Array.from({ length: newest - first + 1 }, (_, i) => rig.intervals.at(first + i)) };
  }
  return undefined;
}

/** A `planar` height or a `floor` holds in any frame, so it sets the frame's z. */
export function seedReckoned(
  window: Window,
  rig: Rig,
  { intervals, pose }: Reckoning,
  given: Settings["start"],
): Guess {
  const { planar, floor } = rig.settings;
  const turns = levelledTurns(rig, intervals, given.up);
  const { w, z } = multiply(pose.orientation, conjugate(turns[0]));
  const height = planar?.height ?? (typeof floor === "number" ? floor + TUNING.standingHeight : undefined);
  const heading = given.heading ?? 2 * Math.atan2(z, w);
  const arm = rotate(multiply(fromYaw(heading), turns[0]), rig.centreInBody);
  const position: Vector3 = given.position ? add(given.position, arm) : [...pose.position];
  if (height !== undefined) position[2] = height + rotate(turns[0], rig.centreInBody)[2];
  seed(window, rig, intervals, turns, [0, 0, 0], position, heading);
  const heightSigma =
    height !== undefined ? TUNING.standingHeight : rig.observes("height") && !rig.canLocate ? UNKNOWN_METRES : DEFINED;
  const guess: Guess = {
    position,
    positionSigmas: [DEFINED, DEFINED, heightSigma],
    headingSigma: rig.observes("heading") && !rig.canLocate ? Math.PI / 4 : DEFINED,
  };
  holdOldest(window, guess);
  return guess;
}
