// How much of the flight the truth can speak for.
import type { Timed } from "../../check/events/history";
import { secondsText } from "../../formats/wording";
import type { Step } from "./step";
import type { TruthPoint } from "./truth";
import type { FlightRecord, Note } from "./types";

/** A truth that has this share of the steps stands for the flight. */
const WHOLE_SHARE = 0.9;

type Covered = Pick<FlightRecord, "coverage" | "time">;

export function coverageOf(steps: Timed<Step>[], truth: (TruthPoint | undefined)[]): FlightRecord["coverage"] {
  const known = steps.filter((_, index) => truth[index]);
  if (known.length === 0 || known.length >= WHOLE_SHARE * steps.length) return undefined;
  const seconds = steps.reduce((sum, { at }, i) => (truth[i] && truth[i - 1] ? sum + at - steps[i - 1].at : sum), 0);
  return { seconds, from: known[0].at, to: known[known.length - 1].at };
}

/** What a comparison with the truth is over. It follows "of" or "over". */
export const coveredText = ({ coverage }: Covered): string =>
  coverage ? `the ${secondsText(coverage.seconds)} that the truth covers` : "the flight";

export function coverageNotes({ coverage, time }: Covered): Note[] {
  if (!coverage) return [];
  const { seconds, from, to } = coverage;
  const text =
    `The truth covers only ${secondsText(seconds)} of the flight's ${secondsText(time[time.length - 1] - time[0])}, ` +
    `between ${from.toFixed(1)} and ${to.toFixed(1)} s. The errors say nothing of the rest.`;
  return [{ level: "warning", text, during: { from, to } }];
}
