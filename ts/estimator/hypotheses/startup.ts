// The first guesses: position from the radios, tilt from gravity, and a sweep of headings on each side of the anchors.
import { along } from "../../core/prior";
import type { Window } from "../../core/window";
import { fromYaw, IDENTITY, multiply, rotate, turning } from "../../geometry/quaternion";
import { add, centroid, distance, norm, scale, subtract, unit, type Vector3 } from "../../geometry/vector";
import type { Opening } from "../../sensing/sensor";
import { TUNING } from "../../sensing/tuning";
import type { Rig } from "../rig";
import type { Hypothesis } from "./hypothesis";

/** An IMU is at rest, its motors perhaps idling, if its means over a step scatter by less: m/s² and rad/s. */
const STILL_FORCE = 0.15;
const STILL_RATE = 0.005;
const LEAST_STILL_STEPS = 4;
/** What rest cannot show of the bias in flight, m/s². */
const STILL_BIAS_SIGMA = 0.02;

const thrice = (sigma: number): number[] => [sigma, sigma, sigma];

/** Centres the prior on the oldest node, of which little is known but roughly where up is. The sigmas may be scaled. */
export function forgetPrior(
  window: Window,
  { motion }: Rig,
  { heading = Math.PI, gyroBias = 1, accelBias = 1 } = {},
): void {
  const [tilt, speed, position] = [0.3, 3, 100];
  const { prior } = window;
  window.clearPrior();
  prior.hold("velocity", thrice(speed));
  prior.hold("attitude", [tilt, tilt, heading]);
  prior.hold("position", thrice(position));
  if (!motion.propagator) return;
  prior.hold(motion.propagator.gyroBias, thrice(gyroBias * TUNING.gyroBiasSigma));
  prior.hold(motion.propagator.accelBias, thrice(accelBias * TUNING.accelBiasSigma));
}

/** The opening, or what is still missing. */
export function findOpening(rig: Rig, oldest: number, newest: number): Opening | string[] {
  const { locators, motion, intervals } = rig;
  const openings = locators.map((locator) => locator.findOpening(oldest, newest));
  const opening = openings.find((found) => !Array.isArray(found)) ?? openings[0];
  const span = Array.isArray(opening)
    ? Array.from({ length: newest - oldest + 1 }, (_, i) => intervals.at(oldest + i))
    : opening.intervals;
  if (!motion.propagator || span.some((interval) => motion.isMeasured(interval))) return opening;
  return [...rig.wantedOfPropagator, ...(Array.isArray(opening) ? opening : [])];
}

export function lacksOdometry({ motion, reckoners }: Rig, { intervals: [first] }: Opening): boolean {
  return !motion.propagator && reckoners.length > 0 && !reckoners.some((reckoner) => reckoner.covers(first));
}

/** Fills a hypothesis with a body that stays in one place, and turns as the gyro or an odometry says. */
export function seed(
  hypothesis: Hypothesis,
  rig: Rig,
  opening: Opening,
  guess: { side: number; yaw: number; up: Vector3 },
): void {
  const { window } = hypothesis;
  const { propagator } = rig.motion;
  const turns = [IDENTITY];
  let force: Vector3 = [0, 0, 0];
  for (const interval of opening.intervals) {
    const before = turns[turns.length - 1];
    force = add(force, rotate(before, propagator?.impulseOver(interval) ?? [0, 0, 0]));
    turns.push(
      multiply(before, rig.reckoners.map((reckoner) => reckoner.turnOver(interval)).find(Boolean) ?? IDENTITY),
    );
  }
  const level = multiply(fromYaw(guess.yaw), turning(norm(force) > 0 ? force : guess.up, [0, 0, 1]));
  const antenna = opening.place(guess.side);
  turns.forEach((turn, index) => {
    const orientation = multiply(level, turn);
    const state = {
      position: subtract(antenna, rotate(orientation, opening.pivot)),
      orientation,
      velocity: [0, 0, 0] as Vector3,
    };
    if (index === 0) return window.begin(state);
    window.append(opening.intervals[index - 1]);
    window.setState(index, state);
  });
  forgetPrior(window, rig);
  hypothesis.belief.impose(window);
  const still = stillForce(opening, rig);
  if (still && propagator)
    window.prior.believe(
      along(propagator.accelBias, unit(still.force)),
      norm(still.force) - rig.problem.gravity,
      still.sigma ** -2,
    );
  hypothesis.handicap = hypothesis.sidePenalty = hypothesis.restraint = 0;
  hypothesis.startedOnGround = false;
}

/** The force that an IMU at rest feels. Its length less gravity is the bias, which ranges would take seconds to find. */
function stillForce({ intervals }: Opening, { motion, problem }: Rig): { force: Vector3; sigma: number } | undefined {
  const forces = intervals.flatMap((interval) => {
    const impulse = motion.propagator?.impulseOver(interval);
    return impulse ? [scale(impulse, 1 / problem.stepSeconds)] : [];
  });
  if (forces.length < LEAST_STILL_STEPS) return undefined;
  const rates = intervals.flatMap((interval) => {
    const turn = motion.propagator?.turnOver(interval);
    return turn ? [scale([turn.x, turn.y, turn.z], 2 / problem.stepSeconds)] : [];
  });
  const scatter = (vectors: Vector3[], mean = centroid(vectors)): number =>
    Math.sqrt(vectors.reduce((sum, vector) => sum + distance(vector, mean) ** 2, 0) / (vectors.length - 1));
  const isStill = scatter(forces) < STILL_FORCE && scatter(rates) < STILL_RATE;
  const force = centroid(forces);
  const sigma = Math.hypot(STILL_BIAS_SIGMA, scatter(forces) / Math.sqrt(forces.length));
  return isStill && Math.abs(norm(force) - problem.gravity) < TUNING.accelBiasSigma ? { force, sigma } : undefined;
}
