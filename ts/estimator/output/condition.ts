// How far the estimate can be trusted after a step, and what is wrong with each sensor.
import { TUNING } from "../../config/tuning";
import type { Health } from "../../sensors/contract/types";
import { ORDER, positionSigma, SIDE } from "../covariance";
import type { Rig } from "../rig";
import type { Tracker } from "../tracker";
import type { Phase, Status } from "../types";

/** The position's sigma, summed over its axes, at which the phase turns to degraded and to lost, m. */
export const VAGUE_POSITION = 1;
const LOST_POSITION = 3;
/** A heading with a greater sigma is not observed, rad. */
const VAGUE_HEADING = 0.35;

export const isHeadingVague = (covariance: ArrayLike<number>): boolean =>
  covariance[(ORDER.attitude + 2) * (SIDE + 1)] > VAGUE_HEADING ** 2;

export interface Condition extends Pick<Status, "phase" | "waitingFor" | "side" | "heading" | "hypotheses"> {
  /** Of every sensor and link. */
  healths: Health[];
  news: string;
}

/** `covariance` is the published one, so that the phase never claims more than it does. */
export function assess(rig: Rig, tracker: Tracker, covariance: Float64Array): Condition {
  const { leader } = tracker.mixture;
  const time = tracker.step * rig.stepSeconds;
  const interval = rig.intervals.at(tracker.step);
  const sensors = rig.sensors.map((sensor) => sensor.assess(interval, leader?.window));
  const healths: Health[] = [];
  for (const sensor of sensors) for (const health of sensor.healths) healths.push(health);
  const news = [...rig.landmarks.map(({ news }) => news), ...rig.switches.disabled].join();
  if (!leader) {
    const waitingFor = tracker.starter.missing;
    return {
      phase: "waiting",
      waitingFor,
      side: "undecided",
      heading: "unobserved",
      hypotheses: 0,
      healths,
      news,
    };
  }

  const { contenders } = tracker.mixture;
  const sigma = judgedSigma(rig, covariance);
  const isSideOpen = contenders.some(
    ({ window }) =>
      tracker.sides.areOpposite(leader.window, window) &&
      Math.abs(tracker.sides.height(window) - tracker.sides.height(leader.window)) > VAGUE_POSITION,
  );
  const isHeadingOpen = isHeadingVague(covariance);
  const contradiction = { isOn: tracker.isLockedOut, isRecurring: tracker.lockOuts.isRecurring };
  const waitingFor = rig.references.flatMap((reference) => reference.needsAt(time, contradiction));
  if (sigma > VAGUE_POSITION)
    waitingFor.push(rig.canLocate ? "a position that is sure to a metre" : "a measurement of the motion");
  if (isSideOpen) waitingFor.push(tracker.sides.need);
  if (isHeadingOpen && (rig.canLocate || rig.observes("heading"))) waitingFor.push("motion that reveals the heading");
  sensors.forEach(({ isMissed, need }, index) => {
    if (rig.switches.isOff(rig.sensors[index])) return;
    if (isMissed) waitingFor.push(rig.wanted[index]);
    if (need) waitingFor.push(need);
  });
  return {
    phase: tracker.isLockedOut ? "lost" : phaseOf(sigma, waitingFor.length > 0),
    waitingFor: waitingFor.length > 1 ? [...new Set(waitingFor)] : waitingFor,
    side: isSideOpen ? "undecided" : "decided",
    heading: isHeadingOpen ? "unobserved" : "observed",
    hypotheses: 1 + contenders.length,
    healths,
    news,
  };
}

/** The position's. Where nothing can ever bound that, it is how far the position may drift in the next seconds, m. */
export function judgedSigma(rig: Rig, covariance: Float64Array): number {
  if (rig.canLocate) return positionSigma(covariance);
  return TUNING.velocitySeconds * positionSigma(covariance.subarray(ORDER.velocity * (SIDE + 1)));
}

export const phaseOf = (sigma: number, hasOtherDoubts: boolean): Phase =>
  sigma > LOST_POSITION ? "lost" : hasOtherDoubts || sigma > VAGUE_POSITION ? "degraded" : "tracking";

export function areAlike(a: Condition, b: Condition): boolean {
  const match = (x: string[], y: string[]): boolean => x.length === y.length && x.every((item, i) => item === y[i]);
  return a.phase === b.phase && a.news === b.news && match(a.waitingFor, b.waitingFor) && match(a.healths, b.healths);
}
