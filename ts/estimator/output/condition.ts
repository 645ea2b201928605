// How far the estimate can be trusted after a step, and what is wrong with each sensor.
import { SILENT_SECONDS } from "../../sensing/site";
import type { Health } from "../../sensing/types";
import { headingsDiffer } from "../hypotheses/bank";
import type { Hypothesis } from "../hypotheses/hypothesis";
import type { Rig } from "../rig";
import { type Tracker, VAGUE_HEADING } from "../tracker";
import type { Phase, Status } from "../types";

/** The position's sigma, summed over its axes, at which the phase turns to degraded and to lost, m. */
const VAGUE_POSITION = 1;
const LOST_POSITION = 3;
/** No reflection makes most ranges miss by this much for seconds on end, but misplaced anchors do, m. */
const MISPLACED_ERROR = 0.5;

export interface Condition extends Pick<Status, "phase" | "waitingFor" | "side" | "heading" | "hypotheses"> {
  /** Of every sensor and link. */
  healths: Health[];
}

/** `positionSigma` is that of the published covariance, so that the phase never claims more than it does. */
export function assess(rig: Rig, tracker: Tracker, contenders: Hypothesis[], positionSigma: number): Condition {
  const { leader } = tracker.bank;
  const time = tracker.step * rig.stepSeconds;
  const sensors = rig.sensors.map((sensor) => sensor.assess(rig.intervals.at(tracker.step), leader?.window));
  const healths = sensors.flatMap((sensor) => sensor.healths);
  if (!leader) {
    const waitingFor = tracker.starter.missing;
    return { phase: "waiting", waitingFor, side: "undecided", heading: "unobserved", hypotheses: 0, healths };
  }

  const isSideOpen = tracker.sides.isOpen(leader, contenders);
  const isHeadingOpen =
    leader.headingVariance + tracker.heading.unseenVariance > VAGUE_HEADING ** 2 ||
    contenders.some((rival) => headingsDiffer(leader, rival));
  const anchorsHeard = rig.site.anchors.reduce((sum, { usedAt }) => sum + Number(time - usedAt < SILENT_SECONDS), 0);
  const waitingFor: string[] = [];
  if (tracker.isLockedOut) waitingFor.push("ranges that agree with the estimate");
  else if (anchorsHeard < 3) waitingFor.push("ranges to at least 3 anchors");
  if (tracker.lockOuts.isRecurring || rig.locators[0].noise.slowVariance > MISPLACED_ERROR ** 2)
    waitingFor.push("ranges that fit the anchors' positions");
  if (positionSigma > VAGUE_POSITION) waitingFor.push("a position that is sure to a metre");
  if (isSideOpen) waitingFor.push("motion that tells which side of the anchors' plane it is on");
  if (contenders.some(({ belief }) => belief !== leader.belief))
    waitingFor.push("motion that reveals the ranges' bias");
  if (isHeadingOpen) waitingFor.push("motion that reveals the heading");
  sensors.forEach(({ isMissed, need }, index) => {
    if (isMissed) waitingFor.push(rig.wanted[index]);
    if (need) waitingFor.push(need);
  });
  return {
    phase: tracker.isLockedOut ? "lost" : phaseOf(positionSigma, waitingFor.length > 0),
    waitingFor,
    side: isSideOpen ? "undecided" : "decided",
    heading: isHeadingOpen ? "unobserved" : "observed",
    hypotheses: 1 + contenders.length,
    healths,
  };
}

export const phaseOf = (positionSigma: number, hasOtherDoubts: boolean): Phase =>
  positionSigma > LOST_POSITION ? "lost" : hasOtherDoubts || positionSigma > VAGUE_POSITION ? "degraded" : "tracking";

export function areAlike(a: Condition, b: Condition): boolean {
  const match = (x: string[], y: string[]): boolean => x.length === y.length && x.every((item, i) => item === y[i]);
  return a.phase === b.phase && match(a.waitingFor, b.waitingFor) && match(a.healths, b.healths);
}
