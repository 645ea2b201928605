// How far the estimate can be trusted after a step, and what is wrong with each sensor.
import * as L from "../../../wasm/layout";
import { headingsDiffer } from "../hypotheses/bank";
import type { Hypothesis } from "../hypotheses/hypothesis";
import type { Measurements } from "../measurements";
import type { LinkNoise } from "../noise/link";
import { SILENT_SECONDS } from "../range-gate";
import { type Tracker, VAGUE_HEADING } from "../tracker";
import type { Health, Phase, Status } from "../types";

/** The position's sigma, summed over its axes, at which the phase turns to degraded and to lost, m. */
const VAGUE_POSITION = 1;
const LOST_POSITION = 3;
/** No reflection makes most ranges miss by this much for seconds on end, but misplaced anchors do, m. */
const MISPLACED_ERROR = 0.5;
/** A sensor stays marked for this long after it was set aside, s. */
const EXCLUDED_SECONDS = 0.5;
/** An odometry is suspect at this many times its configured drift, or this error of scale. */
const SUSPECT_DRIFT = 5;
const SUSPECT_SCALE = 0.06;
/** A link is suspect while its recent residuals average this many times its scatter. */
const SUSPECT_ERROR = 2.5;
/** A link that is polled slowly is silent only after this many of its usual periods. */
const SILENT_PERIODS = 10;

export interface Condition extends Pick<Status, "phase" | "waitingFor" | "side" | "heading" | "hypotheses"> {
  imu: Health;
  odometry: Health[];
  /** In the order in which the links were first heard. */
  links: Health[];
}

/** `positionSigma` is that of the published covariance, so that the phase never claims more than it does. */
export function assess(
  measurements: Measurements,
  tracker: Tracker,
  contenders: Hypothesis[],
  positionSigma: number,
): Condition {
  const { rig, rangeGate, rangeNoise } = measurements;
  const { leader } = tracker.bank;
  const time = tracker.step * rig.stepSeconds;
  const imu = imuHealth(measurements, tracker);
  const odometry = rig.sources.map((_, source) => odometryHealth(measurements, source, time, leader));
  const links = rangeNoise.heard.map((link) => linkHealth(measurements, rangeNoise.links[link], time));
  if (!leader) {
    const waitingFor = tracker.starter.missing;
    return {
      phase: "waiting",
      waitingFor,
      side: "undecided",
      heading: "unobserved",
      hypotheses: 0,
      imu,
      odometry,
      links,
    };
  }

  const isSideOpen = tracker.sides.isOpen(leader, contenders);
  const isHeadingOpen =
    leader.headingVariance + tracker.heading.unseenVariance > VAGUE_HEADING ** 2 ||
    contenders.some((rival) => headingsDiffer(leader, rival));
  const anchorsHeard = rangeGate.anchorUsedAt.reduce((sum, usedAt) => sum + Number(time - usedAt < SILENT_SECONDS), 0);
  const waitingFor: string[] = [];
  if (tracker.isLockedOut) waitingFor.push("ranges that agree with the estimate");
  else if (anchorsHeard < 3) waitingFor.push("ranges to at least 3 anchors");
  if (tracker.lockOuts.isRecurring || rangeNoise.slowVariance > MISPLACED_ERROR ** 2)
    waitingFor.push("ranges that fit the anchors' positions");
  if (positionSigma > VAGUE_POSITION) waitingFor.push("a position that is sure to a metre");
  if (isSideOpen) waitingFor.push("motion that tells which side of the anchors' plane it is on");
  if (contenders.some(({ belief }) => belief !== leader.belief))
    waitingFor.push("motion that reveals the ranges' bias");
  if (isHeadingOpen) waitingFor.push("motion that reveals the heading");
  if (rig.settings.imu && imu !== "ok") waitingFor.push("IMU samples");
  odometry.forEach((health, source) => {
    if (health === "silent") waitingFor.push(`poses from the odometry ${rig.sources[source].name}`);
    if (health === "excluded") waitingFor.push(`the odometry ${rig.sources[source].name} to agree again`);
  });
  return {
    phase: tracker.isLockedOut ? "lost" : phaseOf(positionSigma, waitingFor.length > 0),
    waitingFor,
    side: isSideOpen ? "undecided" : "decided",
    heading: isHeadingOpen ? "unobserved" : "observed",
    hypotheses: 1 + contenders.length,
    imu,
    odometry,
    links,
  };
}

export const phaseOf = (positionSigma: number, hasOtherDoubts: boolean): Phase =>
  positionSigma > LOST_POSITION ? "lost" : hasOtherDoubts || positionSigma > VAGUE_POSITION ? "degraded" : "tracking";

function imuHealth({ imu, core, intervals }: Measurements, tracker: Tracker): Health {
  if (imu.tally.used === 0) return "waiting";
  return core.heap[intervals.at(tracker.step).address + L.HAS_IMU] ? "ok" : "silent";
}

function odometryHealth(measurements: Measurements, source: number, time: number, leader?: Hypothesis): Health {
  const gate = measurements.odometryGates[source];
  const stream = measurements.odometry[source];
  if (time - gate.excludedAt < EXCLUDED_SECONDS) return "excluded";
  if (gate.intervalsUsed === 0 || !leader) return "waiting";
  if (time - gate.usedAt > EXCLUDED_SECONDS + stream.longestGap) return "silent";
  const drifts = Math.max(gate.translation.factor, gate.rotation.factor) > SUSPECT_DRIFT;
  return drifts || Math.abs(leader.window.calibration(stream.source.scaleSlot)) > SUSPECT_SCALE ? "suspect" : "ok";
}

function linkHealth({ rangeNoise }: Measurements, link: LinkNoise, time: number): Health {
  if (time - link.heardAt > Math.max(SILENT_SECONDS, SILENT_PERIODS * link.period)) return "silent";
  if (link.rejectedShare > 0.5) return "excluded";
  return link.recentError ** 2 > (SUSPECT_ERROR * rangeNoise.scatter) ** 2 ? "suspect" : "ok";
}

export function areAlike(a: Condition, b: Condition): boolean {
  const match = (x: string[], y: string[]): boolean => x.length === y.length && x.every((item, i) => item === y[i]);
  return (
    a.phase === b.phase &&
    a.imu === b.imu &&
    match(a.waitingFor, b.waitingFor) &&
    match(a.odometry, b.odometry) &&
    match(a.links, b.links)
  );
}
