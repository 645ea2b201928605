// Did it work? In plain words.
import type { ResetReason } from "../../estimator/types";
import { counted, percentText } from "../../formats/wording";
import type { Finding } from "../../tooling/finding";
import { type Facts, isInTail, longest, secondsIn, secondsText, sensorNotes } from "./blame";
import { coverageNotes, coveredText } from "./coverage";
import type { Note, Verdict } from "./types";

/** Shares of the flight. */
const FAILED_LOST_SHARE = 0.1;
const SOUND_TRACKING_SHARE = 0.8;
const NOTABLE_OUTSIDE_SHARE = 0.1;
const FAILED_OUTSIDE_SHARE = 0.5;
/** A smaller error is no failure, however sure the estimator was, m. */
const FAILED_METRES = 0.5;
const MOST_CULPRITS = 3;

export const RESET_WORDS: Record<ResetReason, string> = {
  hypothesis: "switched to another account of the flight",
  outage: "started afresh after an outage",
  "lock-out": "started afresh, as no range agreed with it",
  clock: "started afresh, as the clock jumped",
  "failed solve": "started afresh after a failed solve",
};

export function phaseShare({ phases }: Pick<Facts, "phases">, phase: Facts["phases"][number]["state"]): number {
  const seconds = phases.reduce((sum, { from, to }) => sum + to - from, 0);
  return seconds > 0 ? secondsIn(phases, phase) / seconds : Number(phases.at(-1)?.state === phase);
}

function phaseNotes(facts: Facts): Note[] {
  const { phases, status } = facts;
  const notes: Note[] = [];
  const lost = secondsIn(phases, "lost");
  if (lost > 0) {
    const level = phaseShare(facts, "lost") > FAILED_LOST_SHARE ? "fault" : "warning";
    notes.push({ level, text: `The estimator was lost for ${secondsText(lost)}.`, during: longest(phases, "lost") });
  }
  if (phaseShare(facts, "degraded") > 1 - SOUND_TRACKING_SHARE) {
    const degraded = phases.filter(({ state }) => state === "degraded");
    const [{ from, to, waitingFor }] = degraded.sort((a, b) => b.to - b.from - (a.to - a.from));
    const seconds = secondsText(secondsIn(phases, "degraded"));
    const text = `The estimate was degraded for ${seconds}, longest while waiting for ${waitingFor.join("; ")}.`;
    notes.push({ level: "warning", text, during: { from, to } });
  }
  const afterTracking = phases[phases.findLastIndex(({ state }) => state === "tracking") + 1];
  if (afterTracking && !(status.phase === "degraded" && isInTail(facts, afterTracking))) {
    const text = `It ended ${status.phase === "waiting" ? "" : `${status.phase}, `}waiting for ${status.waitingFor.join("; ")}.`;
    notes.push({ level: status.phase === "degraded" ? "warning" : "fault", text });
  }
  return notes;
}

function resetNotes({ resets }: Facts): Note[] {
  return [...new Set(resets.map(({ reason }) => reason))].map((reason) => {
    const times = resets.filter((reset) => reset.reason === reason).map(({ time }) => time);
    const when = `${times.length > 1 ? `${counted(times.length, "time")}, first ` : ""}at ${times[0].toFixed(1)} s`;
    const text = `The pose jumped ${when}: the estimator ${RESET_WORDS[reason]}.`;
    return { level: "warning", text, during: { from: times[0], to: times[0] } };
  });
}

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
      text: `The truth lay outside the position's three-sigma band for ${percentText(share)} of ${coveredText(covered)}.`,
    },
  ];
}

function named(culprits: string[]): string {
  const more = culprits.length - MOST_CULPRITS;
  const names = more > 1 ? [...culprits.slice(0, MOST_CULPRITS), `${more} more`] : culprits;
  return new Intl.ListFormat("en-GB").format(names);
}

export function judge(facts: Facts, findings: Finding[], warnings: string[]): Verdict {
  const doubts = new Set([
    ...warnings,
    ...(facts.status.fallbackReason ? [fallbackText(facts.status.fallbackReason)] : []),
  ]);
  // A gap only repeats what the sensors' notes say. The other findings may be those notes' cause, so they lead.
  const causes = findings.filter(({ level, kind }) => level === "fault" || kind !== "gap");
  for (const { message } of findings) doubts.add(message);
  for (const { message } of causes) doubts.delete(message);
  const notes: Note[] = [
    ...causes.map(({ level, message }) => ({ level, text: message })),
    ...sensorNotes(facts),
    ...phaseNotes(facts),
    ...resetNotes(facts),
    ...coverageNotes(facts),
    ...truthNotes(facts),
    ...[...doubts].map((text): Note => ({ level: "warning", text })),
  ].sort((a, b) => Number(b.level === "fault") - Number(a.level === "fault"));
  const culprits = named([...new Set(notes.flatMap((note) => note.culprits ?? []))]);

  if (notes.length === 0) return { level: "good", headline: "It worked, and every sensor was sound", notes };
  if (notes[0].level === "fault") {
    // A fault in the files or the settings makes sound sensors look bad.
    const cause = findings.some(({ level }) => level === "fault") ? "the files and the settings" : culprits;
    return { level: "fault", headline: `Do not trust this result${cause && `: look at ${cause}`}`, notes };
  }
  const outcome = phaseShare(facts, "tracking") >= SOUND_TRACKING_SHARE ? "It worked" : "It worked only in part";
  const trouble = culprits ? `trouble from ${culprits}` : counted(notes.length, "warning");
  return { level: "warning", headline: `${outcome}, with ${trouble}`, notes };
}

export const fallbackText = (reason: string): string => `Running on the JS back end, which is slower. ${reason}`;
