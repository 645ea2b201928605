// One first guess, as a window: a body that stays in one place, with its tilt from gravity.
import { TUNING } from "../../config/tuning";
import { fromYaw, IDENTITY, multiply, type Quaternion, rotate, turning } from "../../geometry/quaternion";
import { add, addScaled, norm, subtract, type Vector3 } from "../../geometry/vector";
import type { Interval } from "../../graph/intervals";
import type { Window } from "../../graph/window";
import type { Rig } from "../rig";

/** Where the oldest node is believed to be, before any data. */
export interface Guess {
  position: Vector3;
  positionSigmas: Vector3;
  headingSigma: number;
  /** Known only to a restart in mid-air. */
  motion?: { velocity: Vector3; sigmas: Vector3 };
}

const thrice = (sigma: number): number[] => [sigma, sigma, sigma];

/** The attitude at each node, as the gyro or an odometry says that the body turned, with a heading of zero at the first. */
export function levelledTurns({ motion, reckoners }: Rig, intervals: readonly Interval[], up: Vector3): Quaternion[] {
  const turns = [IDENTITY];
  let force: Vector3 = [0, 0, 0];
  for (const interval of intervals) {
    const before = turns[turns.length - 1];
    force = add(force, rotate(before, motion.propagator?.impulseOver(interval) ?? [0, 0, 0]));
    turns.push(multiply(before, reckoners.map((reckoner) => reckoner.turnOver(interval)).find(Boolean) ?? IDENTITY));
  }
  const tilt = turning(norm(force) > 0 ? force : up, [0, 0, 1]);
  const [x, y] = rotate(tilt, [1, 0, 0]);
  const level = multiply(fromYaw(-Math.atan2(y, x)), tilt);
  return turns.map((turn) => multiply(level, turn));
}

/** The point `pivot` on the body stays at `place`. */
export function seed(
  window: Window,
  rig: Rig,
  intervals: readonly Interval[],
  turns: Quaternion[],
  pivot: Vector3,
  place: Vector3,
  heading: number,
): void {
  turns.forEach((turn, index) => {
    const orientation = multiply(fromYaw(heading), turn);
    const state = {
      position: subtract(place, rotate(orientation, pivot)),
      orientation,
      velocity: [0, 0, 0] as Vector3,
    };
    if (index === 0) {
      window.begin(state);
      return rig.landmarks.forEach((landmarks) => landmarks.seed(window));
    }
    window.append(intervals[index - 1]);
    window.setState(index, state);
    window.foresee();
  });
  rig.learner.write(window, 0);
}

/** Lets a seeded window coast from its oldest node, so that the solve begins on the right side of a mirror's plane. */
export function setMoving(window: Window, { stepSeconds }: Rig, velocity: Vector3): void {
  for (let index = 0; index < window.count; index++) {
    const state = window.state(index);
    window.setState(index, { ...state, position: addScaled(state.position, velocity, index * stepSeconds), velocity });
  }
}

/** Replaces the prior by one that has the guess, the oldest attitude and velocity, and each block as it is before any data. */
export function holdOldest(window: Window, { position, positionSigmas, headingSigma, motion }: Guess): void {
  const prior = window.editPrior();
  prior.clear(window.node(0));
  prior.holdAt("position", position, positionSigmas);
  prior.hold("attitude", [TUNING.roughAngle, TUNING.roughAngle, headingSigma]);
  if (motion) prior.holdAt("velocity", motion.velocity, motion.sigmas);
  else prior.hold("velocity", thrice(TUNING.noiseSpan * TUNING.velocityWalk));
  for (const block of window.problem.blocks.active) {
    const { means, sigmas } = block.priorIn(window);
    prior.holdAt(block, means, sigmas);
  }
}
