// Did it work? One line, for the terminal and the pages alike.
import type { Phase } from "../estimator/types";
import { percentText } from "../formats/wording";
import type { Finding } from "../sensors/tools/finding";
import { secondsOf, shareIn, type Span } from "./events/spans";

const SOUND_TRACKING_SHARE = 0.8;

export const OWN_FRAME =
  "No sensor ties the poses to the world, so they are in the odometry's frame, and drift with it";

type Phases = (Span<Phase> & { waitingFor: string[] })[];

export const wasMostlyTracking = (phases: Phases): boolean => shareIn(phases, "tracking") >= SOUND_TRACKING_SHARE;

/** Where no finding explains it, such as a start that took much of a short flight. */
function untrackedText(phases: Phases): string {
  const waited = (need: string): number => secondsOf(phases.filter(({ waitingFor }) => waitingFor.includes(need)));
  const needs = [...new Set(phases.flatMap(({ waitingFor }) => waitingFor))].sort((a, b) => waited(b) - waited(a));
  const share = `it was tracking for ${percentText(shareIn(phases, "tracking"))} of the flight`;
  return needs.length > 0 ? `${share}, and waited longest for ${needs[0]}` : share;
}

/** For under a list of the findings, whose first the headline would repeat. */
export const withoutCause = (headline: string): string =>
  headline.replace(/, but .*/s, ", but mind the warnings above").replace(/: .*/s, "");

export const sentencesOf = (message: string): string[] => message.replace(/\.$/, "").split(/\. (?=[A-Z])/);

/** What a message says beyond a headline that was made from it. */
export function beyondHeadline(message: string, headline: string): string {
  const rest = sentencesOf(message).filter((sentence) => !headline.includes(sentence.slice(1)));
  return rest.map((sentence) => `${sentence}.`).join(" ");
}

/** A message's first sentence names the thing, and its last the cure. */
export function headlineOf(lead: Pick<Finding, "level" | "message"> | undefined, phases: Phases): string {
  const isWhole = wasMostlyTracking(phases);
  if (!lead)
    return isWhole ? "It worked, and every sensor was sound" : `It worked only in part: ${untrackedText(phases)}`;
  const [line] = lead.message.split("\n");
  const [first, ...rest] = sentencesOf(line);
  const gist = [first.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase()), ...rest.slice(-1)].join(". ");
  if (lead.level === "fault") return `Do not trust this result: ${gist}`;
  return `It worked${isWhole ? ", but" : " only in part:"} ${gist}`;
}
