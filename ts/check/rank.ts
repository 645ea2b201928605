// One list of what went wrong: causes only, and the worst first.
import type { Finding, Period } from "../sensors/tools/finding";
import type { Charge, Course } from "./events/charge";
import { estimateCharges } from "./events/estimate";
import { faultCharges } from "./events/faults";
import { rangeCharges } from "./events/ranges";
import { sensorCharges } from "./events/sensors";
import { silenceCharges } from "./events/silences";
import { merged, secondsOf } from "./events/spans";

/** A cause is seen up to this long after its symptom begins, and the symptom may outlast it by this long, s. */
const [LEAD_SECONDS, WAKE_SECONDS] = [1.5, 5];
/** It explains a symptom if it covers this share of that. */
const EXPLAINED_SHARE = 0.6;
/** An instant counts as this long, s. */
const INSTANT_SECONDS = 0.1;

export const isFault = ({ level }: Pick<Finding, "level">): boolean => level === "fault";

type About = Pick<Finding, "about">;
const shareSubject = ({ about: a = {} }: About, { about: b = {} }: About): boolean =>
  (["anchors", "antennas", "sensors"] as const).some((part) => a[part]?.some((id) => b[part]?.includes(id)));

function coveredShare(symptom: Period[], cause: Period[]): number {
  const reach = merged(cause.map(({ from, to }) => ({ from: from - LEAD_SECONDS, to: to + WAKE_SECONDS })));
  const own = symptom.map(({ from, to }) => ({ from, to: to + INSTANT_SECONDS }));
  const shared = own.flatMap((a) => reach.map((b) => Math.max(0, Math.min(a.to, b.to) - Math.max(a.from, b.from))));
  return shared.reduce((sum, seconds) => sum + seconds, 0) / secondsOf(own);
}

function explains(cause: Charge, symptom: Charge): boolean {
  const isOwn = cause.upsets !== undefined && shareSubject(cause, symptom);
  if (symptom.isPlain && !((isOwn && cause.kind === "jump") || (cause.isPlain && cause.kind === "clock"))) return false;
  if (!cause.times) return isOwn && symptom.kind !== "fit";
  if (!symptom.times || cause.kind === "estimate" || cause.kind === "drift") return false;
  const isInReach = isOwn || cause.upsets === "all" || symptom.kind === "estimate";
  return isInReach && coveredShare(symptom.times, cause.times) >= EXPLAINED_SHARE;
}

/** The lower, the likelier that it is a cause and not a symptom. */
function depthOf({ isPlain, isIsolated, kind, upsets, about }: Charge): number {
  if (isPlain) return kind === "silent" ? 1 : 0;
  if (isIsolated || about?.sensors?.includes("imu")) return 2;
  return kind === "estimate" ? 5 : upsets ? 3 : 4;
}

/** Each cause takes on the effect and the level of what it explains. */
function causesAmong(charges: Charge[]): Charge[] {
  const causes: Charge[] = [];
  for (const charge of charges.toSorted((a, b) => depthOf(a) - depthOf(b) || b.effect - a.effect)) {
    const [cause] = causes.filter((other) => explains(other, charge)).sort((a, b) => b.effect - a.effect);
    if (!cause) {
      causes.push({ ...charge });
      continue;
    }
    cause.effect += charge.effect;
    if (isFault(charge)) cause.level = "fault";
    if (isFault(charge) || charge.kind === "estimate") cause.isSlight = false;
    if (charge.kind === "estimate") cause.detail = [cause.detail ?? [], charge.what].flat().join(". ");
  }
  return causes.filter(({ isSlight }) => !isSlight).sort((a, b) => b.effect - a.effect);
}

const findingOf = ({ level, kind, what, detail, cure, about, culprits, times }: Charge): Finding => ({
  level,
  kind,
  message: `${[what, detail ?? [], cure].flat().join(". ")}.`,
  ...(about && { about }),
  ...(culprits && { culprits }),
  ...(times && { times }),
});

/** `seen` are those that only the samples themselves show. */
export function eventFindings(course: Course, seen: Charge[] = []): Finding[] {
  if (course.history.visits.length === 0) return [];
  const charges = [faultCharges, sensorCharges, silenceCharges, rangeCharges, estimateCharges].flatMap((find) =>
    find(course),
  );
  return causesAmong([...seen, ...charges]).map(findingOf);
}

/** Such mistakes only keep samples away. */
const LOSSES: Finding["kind"][] = ["gap", "ids", "dropped"];

function liesBehind(mistake: Finding, event: Finding): boolean {
  if (!mistake.about && !event.about) return mistake.kind === "clock" && event.kind === "clock";
  return (
    shareSubject(mistake, event) && (LOSSES.includes(mistake.kind) ? event.kind === "silent" : event.kind !== "jump")
  );
}

const faultsFirst = (findings: Finding[]): Finding[] =>
  findings.toSorted((a, b) => Number(isFault(b)) - Number(isFault(a)));

/**
 * `mistakes` are in the files or the settings, and so act on the whole flight. `signs` say only that something went
 * badly, so they give way to an event that is about the same thing.
 */
export function ranked(mistakes: Finding[], events: Finding[], signs: Finding[]): Finding[] {
  // A wrong set-up makes sound sensors look bad.
  if (mistakes.some(isFault)) return faultsFirst(mistakes);
  const asBadAs = (finding: Finding, hidden: Finding[]): Finding =>
    hidden.some(isFault) ? { ...finding, level: "fault" } : finding;
  const told = events.map((event) =>
    asBadAs(
      event,
      signs.filter((sign) => shareSubject(sign, event)),
    ),
  );
  return faultsFirst([
    ...mistakes.map((mistake) =>
      asBadAs(
        mistake,
        told.filter((event) => liesBehind(mistake, event)),
      ),
    ),
    ...told.filter((event) => !mistakes.some((mistake) => liesBehind(mistake, event))),
    ...signs.filter((sign) => !events.some((event) => shareSubject(sign, event))),
  ]);
}
