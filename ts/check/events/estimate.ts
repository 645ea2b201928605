// The estimator's own trouble. It is a symptom, and is told by itself only where nothing explains it.
import { HEADING_NEED } from "../../estimator/output/condition";
import type { ResetReason } from "../../estimator/types";
import { percentText } from "../../formats/wording";
import type { Period } from "../../sensors/tools/finding";
import { reportedIn } from "../../sensors/tools/reported";
import { type Charge, type Course, durationOf, instantsText, isInTail, lastingText } from "./charge";
import type { History } from "./history";
import { longest, periodsIn, secondsOf, shareIn } from "./spans";

const STREAM_KEYS = "each stream's unit, mount and timeOffset";
export const GENERAL_CURE = `Check the anchors, the antennas, and ${STREAM_KEYS}`;
const NOTABLE_SECONDS = 0.4;
/** A start that takes up to this long to track is no trouble, or the second if only its heading is slow, s. */
const [USUAL_START_SECONDS, HEADING_START_SECONDS] = [10, 20];
/** A shorter loss ends before the estimator would have started afresh, and proves nothing, s. */
const LEAST_COAST_SECONDS = 1.5;
const SAME_STEP_SECONDS = 0.01;
/** Shares of the flight. */
const FAILED_LOST_SHARE = 0.1;
const NOTABLE_DEGRADED_SHARE = 0.2;
/** A degraded second does this share of a lost one's harm, and a reset that of this many. */
const [DEGRADED_HARM, RESET_SECONDS] = [0.3, 1];

export const RESET_WORDS: Record<ResetReason, string> = {
  hypothesis: "switched to a position or a heading that fitted the measurements better",
  outage: "started afresh after an outage",
  "lock-out": "started afresh, as no measurement of its position agreed with it",
  clock: "started afresh, as the clock jumped",
  "failed solve": "started afresh after a failed solve",
  reset: "started afresh, as it was told to",
  frame: "left the odometry's frame for the world's, as a sensor of position was first heard",
};
const WAITING_CURE = "Give it what it waited for, or mind the pose's phase";
const RECEIVER_CURE = "A plain receiver is seldom that sure: raise alertLimit if you can bear more, or use RTK";

const hasAnchors = ({ config }: History): boolean => Object.keys(config.anchors ?? {}).length > 0;
const generalCure = (history: History): string => (hasAnchors(history) ? GENERAL_CURE : `Check ${STREAM_KEYS}`);

function resetCure(reason: ResetReason, history: History): string {
  if (reason === "clock") return "Split the flight there";
  if (reason === "frame") return "Use only the poses from there on, or start that sensor sooner";
  if (reason !== "hypothesis") return generalCure(history);
  const keys = hasAnchors(history) ? "start.side or start.heading if they are" : "start.heading if it is";
  return `Steer by the continuous pose, and set ${keys} known`;
}

const settledAt = ({ phases }: History): number => phases.find(({ state }) => state === "tracking")?.from ?? Infinity;
const lacksOnlyHeading = ({ waitingFor }: History["phases"][number]): boolean =>
  waitingFor.every((need) => need === HEADING_NEED);

/** Fixes that were set aside, and then agreed with the estimate where it had coasted to, have proved it right. */
function wasRiddenOut({ from, to }: Period, { history, status }: Course): boolean {
  const isWithin = (time: number): boolean => time >= from - SAME_STEP_SECONDS && time <= to + SAME_STEP_SECONDS;
  if (to - from < LEAST_COAST_SECONDS || to >= history.flown.to || history.resets.some(({ at }) => isWithin(at)))
    return false;
  return reportedIn(status, history.config)
    .filter(({ kind }) => !kind || kind.type === "fix")
    .some(({ key }) =>
      periodsIn(history.healthOf(key), "excluded").some((out) => isWithin(out.from) && isWithin(out.to)),
    );
}

function phaseCharges(course: Course): Charge[] {
  const { history, status } = course;
  const { phases } = history;
  const charges: Omit<Charge, "kind">[] = [];
  const [lost, settled] = [periodsIn(phases, "lost"), settledAt(history)];
  const isSlowStart =
    settled > HEADING_START_SECONDS ||
    phases.some((phase) => phase.to > USUAL_START_SECONDS && phase.to <= settled && !lacksOnlyHeading(phase));
  // A heading that is being found may hover about its limit, so the start does not end where it first tracks.
  const unusual = phases.filter((phase) =>
    phase.from > settled ? phase.to > HEADING_START_SECONDS || !lacksOnlyHeading(phase) : isSlowStart,
  );
  const degraded = periodsIn(unusual, "degraded");
  if (secondsOf(lost) >= Math.min(NOTABLE_SECONDS, FAILED_LOST_SHARE * durationOf(history)) && lost.length > 0) {
    const share = shareIn(phases, "lost");
    const riddenOut = secondsOf(lost.filter((period) => wasRiddenOut(period, course))) / durationOf(history);
    const level = share - riddenOut > FAILED_LOST_SHARE ? "fault" : "warning";
    const what = `The estimate was lost ${level === "fault" ? `${percentText(share)} of the time` : `for ${lastingText(lost)}`}`;
    charges.push({ level, what, cure: generalCure(history), times: lost, effect: secondsOf(lost) });
  }
  const isOftenDegraded = secondsOf(degraded) > NOTABLE_DEGRADED_SHARE * durationOf(history);
  if (isOftenDegraded) {
    const needs = phases.find(({ from }) => from === longest(degraded)?.from)?.waitingFor.join("; ");
    const what = `The estimate was degraded for ${lastingText(degraded)}, longest while waiting for ${needs}`;
    const effect = DEGRADED_HARM * secondsOf(degraded);
    const cure = history.config.gnss && needs?.includes("sure to") ? RECEIVER_CURE : WAITING_CURE;
    charges.push({ level: "warning", what, cure, times: degraded, effect });
  }
  const last = phases.at(phases.findLastIndex(({ state }) => state === "tracking") + 1);
  const isTold = status.phase === "tracking" || (status.phase === "degraded" && isOftenDegraded);
  if (last && !isInTail(history, last) && !isTold) {
    const what = `It ended ${status.phase === "waiting" ? "" : `${status.phase}, `}waiting for ${status.waitingFor.join("; ")}`;
    const times = [{ from: last.from, to: history.flown.to }];
    // One that is waiting has stopped giving poses.
    const level = status.phase === "waiting" ? "fault" : "warning";
    const effect = DEGRADED_HARM * Math.min(secondsOf(times), NOTABLE_DEGRADED_SHARE * durationOf(history));
    charges.push({ level, what, cure: WAITING_CURE, times, effect });
  }
  return charges.map((charge) => ({ ...charge, kind: "estimate" }));
}

function resetCharges({ history }: Course): Charge[] {
  // Until it first tracks, it is still choosing among its starts.
  const settled = settledAt(history);
  const resets = history.resets.filter(({ at, reason }) => reason !== "hypothesis" || at > settled + SAME_STEP_SECONDS);
  return [...new Set(resets.map(({ reason }) => reason))].map((reason) => {
    const times = resets.filter((reset) => reset.reason === reason).map(({ at }) => ({ from: at, to: at }));
    return {
      level: "warning",
      kind: reason === "clock" ? "clock" : "estimate",
      what: `The pose jumped ${instantsText(times)}: the estimator ${RESET_WORDS[reason]}`,
      cure: resetCure(reason, history),
      times,
      effect: RESET_SECONDS * times.length,
      ...(reason === "clock" && { upsets: "all", isPlain: true }),
    };
  });
}

export const estimateCharges = (course: Course): Charge[] => [...phaseCharges(course), ...resetCharges(course)];
