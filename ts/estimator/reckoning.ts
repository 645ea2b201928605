// A start with no anchors to rest on: at an odometry's own pose, levelled by gravity.
import { TUNING } from "../config/tuning";
import type { Pose } from "../geometry/pose";
import { conjugate, multiply, rotate } from "../geometry/quaternion";
import type { Vector3 } from "../geometry/vector";
import type { Interval } from "../graph/intervals";
import type { Window } from "../graph/window";
import { type Guess, holdOldest, levelledTurns, seed } from "./mixture/seed";
import type { Rig } from "./rig";

/** The tilt is taken from this much of the IMU, s. */
const LEAST_SECONDS = 0.5;
/** The first pose defines the frame, so it has next to no doubt: m and rad. */
const DEFINED = 1e-3;

export interface Reckoning {
  intervals: Interval[];
  /** Of the rig's centre, as the first of them begins. */
  pose: Pose;
}

/** An odometry may lag, so only the oldest of the intervals need have been covered. */
export function findReckoning(rig: Rig, oldest: number, newest: number): Reckoning | undefined {
  for (let first = newest - Math.ceil(LEAST_SECONDS / rig.stepSeconds) + 1; first >= oldest; first--) {
    const interval = rig.intervals.at(first);
    const pose = rig.reckoners.find((one) => one.poseBefore && one.covers(interval))?.poseBefore?.(interval);
    if (pose)
      return { pose, intervals: Array.from({ length: newest - first + 1 }, (_, i) => rig.intervals.at(first + i)) };
  }
  return undefined;
}

/** A `planar` height or a `floor` holds in any frame, so it sets the frame's z. */
export function seedReckoned(window: Window, rig: Rig, { intervals, pose }: Reckoning, up: Vector3): Guess {
  const { planar, floor } = rig.settings;
  const turns = levelledTurns(rig, intervals, up);
  const { w, z } = multiply(pose.orientation, conjugate(turns[0]));
  const height = planar?.height ?? (typeof floor === "number" ? floor + TUNING.standingHeight : undefined);
  const position: Vector3 = [...pose.position];
  if (height !== undefined) position[2] = height + rotate(turns[0], rig.centreInBody)[2];
  seed(window, rig, intervals, turns, [0, 0, 0], position, 2 * Math.atan2(z, w));
  const heightSigma = height === undefined ? DEFINED : TUNING.standingHeight;
  const guess: Guess = { position, positionSigmas: [DEFINED, DEFINED, heightSigma], headingSigma: DEFINED };
  holdOldest(window, guess);
  return guess;
}
