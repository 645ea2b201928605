// A finding on how the flight went, with what is needed to rank it.
import type { Status } from "../../estimator/types";
import { secondsText } from "../../formats/wording";
import type { Finding, Period } from "../../sensors/tools/finding";
import type { History } from "./history";
import { secondsOf } from "./spans";

export interface Course {
  history: History;
  /** At the end. */
  status: Status;
}

export interface Charge extends Omit<Finding, "message"> {
  /** Sentences, with no full stop. */
  what: string;
  detail?: string;
  cure: string;
  /** The seconds that it lasted, times the share of what the estimate rests on that it spoiled. */
  effect: number;
  /** What else it may have caused while it lasted, besides the estimate's own trouble. */
  upsets?: "all" | "its sensor";
  /** It was seen in the samples themselves, so no other sensor can have caused it. */
  isPlain?: boolean;
  /** The estimator found that it explains the readings far better than any other fault. */
  isIsolated?: boolean;
  /** A few odd samples, which are told only if they upset the estimate. */
  isSlight?: boolean;
}

/** The streams of a log seldom stop together, so a silence that begins this near its end is no sensor's fault, s. */
const TAIL_SECONDS = 2;
const MOST_TIMES = 8;
/** Any stream has this share of odd samples. */
export const SLIGHT_SHARE = 0.003;

export const durationOf = ({ flown }: History): number => flown.to - flown.from;

export const isInTail = (history: History, { from }: Period): boolean =>
  durationOf(history) > 2 * TAIL_SECONDS && from > history.flown.to - TAIL_SECONDS;

/** Such as "3.0 s, from 20.1 s", or "9.0 s in all, 4 times, first from 20.1 s". */
export const lastingText = (times: Period[], seconds = secondsOf(times)): string =>
  `${secondsText(seconds)}${times.length > 1 ? ` in all, ${times.length} times, first` : ","} from ${times[0].from.toFixed(1)} s`;

/** Such as "at 2.0 s and 7.5 s". */
export function instantsText(times: Period[]): string {
  const texts = times
    .slice(0, MOST_TIMES)
    .map(({ from }) => (from < 0 ? `${(-from).toFixed(1)} s before the first estimate` : `${from.toFixed(1)} s`));
  const more = times.length > MOST_TIMES ? [`${times.length - MOST_TIMES} more times`] : [];
  return `at ${[...texts, ...more].join(", ").replace(/, ([^,]*)$/, " and $1")}`;
}
