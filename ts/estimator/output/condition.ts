// How far the estimate can be trusted after a step, and what is wrong with each sensor.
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
  layoutNews: string;
}

/** `covariance` is the published one, so that the phase never claims more than it does. */
export function assess(rig: Rig, tracker: Tracker, covariance: Float64Array): Condition {
  const { leader } = tracker.mixture;
  const time = tracker.step * rig.stepSeconds;
  const interval = rig.intervals.at(tracker.step);
  const sensors = rig.sensors.map((sensor) => sensor.assess(interval, leader?.window));
  const healths: Health[] = [];
  for (const sensor of sensors) for (const health of sensor.healths) healths.push(health);
  const layoutNews = rig.layout.news;
  if (!leader) {
    const waitingFor = tracker.starter.missing;
    return {
      phase: "waiting",
      waitingFor,
      side: "undecided",
      heading: "unobserved",
      hypotheses: 0,
      healths,
      layoutNews,
    };
  }

  const { contenders } = tracker.mixture;
  const sigma = positionSigma(covariance);
  const isSideOpen = contenders.some(
    ({ window }) =>
      tracker.sides.areOpposite(leader.window, window) &&
      Math.abs(tracker.sides.height(window) - tracker.sides.height(leader.window)) > VAGUE_POSITION,
  );
  const isHeadingOpen = isHeadingVague(covariance);
  // Every rig may have ranges, so the radio that is named is the first that has had a sample.
  const heard = rig.sensors.findIndex(({ locator, tally }) => locator && tally.received > 0);
  const radio = heard < 0 ? rig.sensors.findIndex(({ locator }) => locator) : heard;
  const readings = (): string => rig.wanted[radio].split(" to ")[0];
  const isAdrift = rig.site.frame === "odometry";
  const waitingFor: string[] = [];
  if (tracker.isLockedOut) waitingFor.push(`${readings()} that agree with the estimate`);
  else if (isAdrift && heard >= 0 && !rig.site.isLaidOut) waitingFor.push("motion that reveals where the anchors are");
  else if (rig.site.anchorsHeardAt(time) < 3) waitingFor.push(sensors[radio].need ?? rig.wanted[radio]);
  if (isAdrift) waitingFor.push("known positions of 3 anchors, without which the pose is in the odometry's frame");
  if (tracker.lockOuts.isRecurring) waitingFor.push(`${readings()} that fit the anchors' positions`);
  if (sigma > VAGUE_POSITION) waitingFor.push("a position that is sure to a metre");
  if (isSideOpen) waitingFor.push("motion that tells which side of the anchors' plane it is on");
  if (isHeadingOpen) waitingFor.push("motion that reveals the heading");
  sensors.forEach(({ isMissed, need }, index) => {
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
    layoutNews,
  };
}

export const phaseOf = (sigma: number, hasOtherDoubts: boolean): Phase =>
  sigma > LOST_POSITION ? "lost" : hasOtherDoubts || sigma > VAGUE_POSITION ? "degraded" : "tracking";

export function areAlike(a: Condition, b: Condition): boolean {
  const match = (x: string[], y: string[]): boolean => x.length === y.length && x.every((item, i) => item === y[i]);
  return (
    a.phase === b.phase &&
    a.layoutNews === b.layoutNews &&
    match(a.waitingFor, b.waitingFor) &&
    match(a.healths, b.healths)
  );
}
