// Did it work? One line, for the terminal and the pages alike.
import type { Phase } from "../estimator/types";
import type { Finding } from "../tooling/finding";
import { shareIn, type Span } from "./conduct/spans";

const SOUND_TRACKING_SHARE = 0.8;

/** A message's first sentence names the thing, and its last the cure. */
export function headlineOf(lead: Pick<Finding, "level" | "message"> | undefined, phases: Span<Phase>[]): string {
  if (!lead) return "It worked, and every sensor was sound";
  const [line] = lead.message.split("\n");
  const [first, ...rest] = line.replace(/\.$/, "").split(/\. (?=[A-Z])/);
  const gist = [first.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase()), ...rest.slice(-1)].join(". ");
  if (lead.level === "fault") return `Do not trust this result: ${gist}`;
  return `It worked${shareIn(phases, "tracking") >= SOUND_TRACKING_SHARE ? ", but" : " only in part:"} ${gist}`;
}
