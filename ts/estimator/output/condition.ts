// How far the estimate can be trusted after a step, and what is wrong with each sensor.
import { TUNING } from "../../config/tuning";
import type { Source } from "../../noise/fault-mode";
import type { Health } from "../../sensors/contract/types";
import { ORDER, positionSigma, SIDE } from "../covariance";
import type { Rig } from "../rig";
import type { Tracker } from "../tracker";
import type { PerAxis, Phase, Status } from "../types";

/** A mirror image that lies nearer is no other side, and a drift that is smaller is no cause for doubt, m. */
export const VAGUE_POSITION = 1;
/** The position's sigma, summed over its axes, at which it is lost unless the user can bear more, m. */
const LOST_POSITION = 3;
/** A heading with a greater sigma is not observed, rad. */
const VAGUE_HEADING = 0.35;

export const HEADING_NEED = "motion that reveals the heading";

export const isHeadingVague = (covariance: ArrayLike<number>): boolean =>
  covariance[(ORDER.attitude + 2) * (SIDE + 1)] > VAGUE_HEADING ** 2;

export interface Condition extends Pick<Status, "phase" | "waitingFor" | "side" | "heading" | "hypotheses"> {
  /** Of every sensor and link. */
  healths: Health[];
  /** The sources that are taken to be at fault. */
  faults: Source[];
  news: string;
}

/** The covariance and the protection levels are the published ones, so that the phase never claims more than they do. */
export function assess(rig: Rig, tracker: Tracker, covariance: Float64Array, protection: PerAxis<number>): Condition {
  const { leader } = tracker.mixture;
  const time = tracker.step * rig.stepSeconds;
  const interval = rig.intervals.at(tracker.step);
  const sensors = rig.sensors.map((sensor) => sensor.assess(interval, leader?.window));
  const healths: Health[] = [];
  for (const sensor of sensors) for (const health of sensor.healths) healths.push(health);
  const faults: Source[] = [];
  for (const { isActive, spec } of rig.faultModes)
    if (isActive && !faults.includes(spec.source)) faults.push(spec.source);
  let news = rig.georeference ? "placed" : "";
  for (const landmarks of rig.landmarks) news += landmarks.news;
  for (const name of rig.switches.disabled) news += `,${name}`;
  for (const { key } of faults) news += `;${key}`;
  if (!leader) {
    const waitingFor = tracker.starter.missing;
    return {
      phase: "waiting",
      waitingFor,
      side: "undecided",
      heading: "unobserved",
      hypotheses: 0,
      faults,
      healths,
      news,
    };
  }

  const { contenders } = tracker.mixture;
  const isSideOpen = contenders.some(
    ({ window }) =>
      tracker.sides.areOpposite(leader.window, window) &&
      Math.abs(tracker.sides.height(window) - tracker.sides.height(leader.window)) > VAGUE_POSITION,
  );
  const isHeadingOpen = isHeadingVague(covariance);
  const contradiction = { isOn: tracker.isLockedOut, isRecurring: tracker.lockOuts.isRecurring };
  const waitingFor: string[] = [];
  for (const one of rig.references)
    if (!rig.switches.isOff(one) && !rig.isRelieved(one, time)) waitingFor.push(...one.needsAt(time, contradiction));
  waitingFor.push(...needsOfBounds(rig, covariance, protection));
  if (isSideOpen) waitingFor.push(tracker.sides.need);
  for (const source of faults) if (!hasStandIn(source, rig, faults)) waitingFor.push(source.need);
  sensors.forEach(({ isMissed, need }, index) => {
    if (!isMissed && !need) return;
    if (rig.switches.isOff(rig.sensors[index]) || rig.isRelieved(rig.sensors[index].reference, time)) return;
    if (isMissed) waitingFor.push(rig.wanted[index]);
    if (need) waitingFor.push(need);
  });
  return {
    phase: tracker.isLockedOut ? "lost" : phaseOf(rig, covariance, waitingFor.length > 0),
    waitingFor: waitingFor.length > 1 ? [...new Set(waitingFor)] : waitingFor,
    side: isSideOpen ? "undecided" : "decided",
    heading: isHeadingOpen ? "unobserved" : "observed",
    hypotheses: 1 + contenders.length,
    faults,
    healths,
    news,
  };
}

const kindOf = ({ key }: Source): string => key.split(".")[0];
const hasStandIn = (source: Source, { faultModes }: Rig, faults: readonly Source[]): boolean =>
  faultModes.some(({ spec }) => kindOf(spec.source) === kindOf(source) && !faults.includes(spec.source));

/** The position's. Where nothing can ever bound that, it is how far the position may drift in the next seconds, m. */
function judgedSigma(rig: Rig, covariance: Float64Array): number {
  if (rig.canLocate) return positionSigma(covariance);
  // Across only: optical flow can never measure a climb.
  const [x, y] = [0, 1].map((axis) => covariance[(ORDER.velocity + axis) * (SIDE + 1)]);
  return TUNING.velocitySeconds * Math.sqrt(x + y);
}

/** For each axis that the rig can ever observe, and whose bound is over its limit. */
export function needsOfBounds(rig: Rig, covariance: Float64Array, protection: PerAxis<number>): string[] {
  const { alertLimit: limit, planar } = rig.settings;
  const needs: string[] = [];
  const { canLocate } = rig;
  if (!canLocate && judgedSigma(rig, covariance) > VAGUE_POSITION) needs.push("a measurement of the motion");
  if (canLocate && !(protection.horizontal <= limit.horizontal))
    needs.push(`a position that is sure to ${limit.horizontal} m`);
  if (canLocate && !(protection.vertical <= limit.vertical) && !planar && rig.observes("height"))
    needs.push(`a height that is sure to ${limit.vertical} m`);
  if (!(protection.heading <= limit.heading) && rig.canOrient) needs.push(HEADING_NEED);
  return needs;
}

export function phaseOf(rig: Rig, covariance: Float64Array, hasNeeds: boolean): Phase {
  const { horizontal, vertical } = rig.settings.alertLimit;
  const isLost = judgedSigma(rig, covariance) > Math.max(LOST_POSITION, horizontal, vertical);
  return isLost ? "lost" : hasNeeds ? "degraded" : "tracking";
}

export function areAlike(a: Condition, b: Condition): boolean {
  const match = (x: string[], y: string[]): boolean => x.length === y.length && x.every((item, i) => item === y[i]);
  return a.phase === b.phase && a.news === b.news && match(a.waitingFor, b.waitingFor) && match(a.healths, b.healths);
}
