// A page's verdict: the replay's diagnosis, and what the truth adds to it.
import { longest, shareIn } from "../../check/events/spans";
import { headlineOf, wasMostlyTracking } from "../../check/headline";
import { percentText } from "../../formats/wording";
import type { Finding } from "../../sensors/tools/finding";
import { coverageNotes, coveredText } from "./coverage";
import type { FlightRecord, Note, Verdict } from "./types";

type Facts = Omit<FlightRecord, "verdict">;

/** Shares of the flight. */
const NOTABLE_OUTSIDE_SHARE = 0.1;
const FAILED_OUTSIDE_SHARE = 0.5;
/** A smaller error is no failure, however sure the estimator was, m. */
const FAILED_METRES = 0.5;

export const phaseShare = ({ phases }: Pick<Facts, "phases">, phase: Facts["phases"][number]["state"]): number =>
  shareIn(phases, phase);

function truthNotes({ errors: { position }, score, ...covered }: Facts): Note[] {
  if (!position || !score) return [];
  const known = [...position.value[0].keys()].filter((row) => position.value[0][row] !== null);
  const isOutside = (row: number): boolean =>
    position.value.some((errors, axis) => Math.abs(errors[row] ?? 0) > 3 * (position.sigma[axis][row] ?? 0));
  const share = known.filter(isOutside).length / known.length;
  if (!(share > NOTABLE_OUTSIDE_SHARE)) return [];
  const level = share > FAILED_OUTSIDE_SHARE && score.positionRmse > FAILED_METRES ? "fault" : "warning";
  return [
    {
      level,
      kind: "truth",
      text: `The truth lay outside the position's three-sigma band for ${percentText(share)} of ${coveredText(covered)}. Check ${covered.anchors.length > 0 ? "the anchors' positions, and " : ""}the truth's frame, point and clock.`,
    },
  ];
}

function noteOf({ message: text, kind, ...rest }: Finding): Note {
  const isMisplaced = kind === "anchors" && rest.about?.anchors !== undefined;
  return { ...rest, text, kind: isMisplaced ? "misplaced" : kind, during: longest(rest.times ?? []) };
}

/** `otherFrame` explains every error against the truth, so it leads all but a fault. */
export function judge(facts: Facts, findings: Finding[], warnings: string[], otherFrame?: string): Verdict {
  const { fallbackReason } = facts.status;
  const told: Note[] = [
    ...(otherFrame ? [{ level: "warning", kind: "truth", text: otherFrame } as const] : []),
    ...findings.map(noteOf),
    ...coverageNotes(facts),
    ...(otherFrame ? [] : truthNotes(facts)),
  ];
  const cautions = new Set([...warnings, ...(fallbackReason ? [fallbackText(fallbackReason)] : [])]);
  for (const { text } of told) cautions.delete(text);
  told.sort((a, b) => Number(b.level === "fault") - Number(a.level === "fault"));
  const notes = [...told, ...[...cautions].map((text): Note => ({ level: "warning", text }))];
  const lead = told.at(0);
  const headline = headlineOf(lead && { level: lead.level, message: lead.text }, facts.phases);
  return { level: notes.at(0)?.level ?? (wasMostlyTracking(facts.phases) ? "good" : "warning"), headline, notes };
}

export const fallbackText = (reason: string): string => `Running on the JS back end, which is slower. ${reason}`;
