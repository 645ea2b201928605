// A page's verdict: the replay's diagnosis, and what the truth adds to it.
import { lastingText } from "../../check/events/charge";
import { longest, merged, shareIn } from "../../check/events/spans";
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
/** Spells outside the band that are closer than this are one, s. */
const ONE_SPELL_SECONDS = 1;

export const phaseShare = ({ phases }: Pick<Facts, "phases">, phase: Facts["phases"][number]["state"]): number =>
  shareIn(phases, phase);

function truthNotes({ errors: { position }, score, ...covered }: Facts): Note[] {
  if (!position || !score) return [];
  const known = [...position.value[0].keys()].filter((row) => position.value[0][row] !== null);
  const outside = position.value.map((errors, axis) =>
    known.filter((row) => Math.abs(errors[row] ?? 0) > 3 * (position.sigma[axis][row] ?? 0)),
  );
  const share = new Set(outside.flat()).size / known.length;
  if (!(share > NOTABLE_OUTSIDE_SHARE)) return [];
  const [rows] = outside.toSorted((a, b) => b.length - a.length);
  const axis = outside.indexOf(rows);
  const { time } = covered;
  const times = merged(
    rows.map((row) => ({ from: time[row], to: time[row + 1] ?? time[row] })),
    ONE_SPELL_SECONDS,
  );
  const metres = Math.max(...rows.map((row) => Math.abs(position.value[axis][row] ?? 0)));
  const where = `most of all along ${"xyz"[axis]}: by up to ${metres.toFixed(2)} m from the estimate, for ${lastingText(times)}`;
  const level = share > FAILED_OUTSIDE_SHARE && score.positionRmse > FAILED_METRES ? "fault" : "warning";
  return [
    {
      level,
      kind: "truth",
      axis,
      times,
      during: longest(times),
      text: `The truth lay outside the position's three-sigma band for ${percentText(share)} of ${coveredText(covered)}, ${where}. Check ${covered.anchors.length > 0 ? "the anchors' positions, and " : ""}the truth's frame, point and clock.`,
    },
  ];
}

function noteOf({ message: text, kind, ...rest }: Finding): Note {
  const isMisplaced = kind === "anchors" && rest.about?.anchors !== undefined;
  return { ...rest, text, kind: isMisplaced ? "misplaced" : kind, during: longest(rest.times ?? []) };
}

/** `otherFrame` explains every error against the truth, so it leads all but a fault, and what kept the poses out of the world's frame. */
export function judge(facts: Facts, findings: Finding[], warnings: string[], otherFrame?: string): Verdict {
  const { fallbackReason } = facts.status;
  const framed: Note[] = otherFrame ? [{ level: "warning", kind: "truth", text: otherFrame }] : [];
  const found = findings.map(noteOf);
  const told: Note[] = [
    ...(facts.status.frame === "odometry" ? [...found, ...framed] : [...framed, ...found]),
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
