// Whether each stream's rows are in order of time, and stamped finely enough.
import type { Status } from "../estimator/types";
import { isNewestFirst, isShuffled, type Timing } from "../flight/timing";
import { listed } from "../formats/wording";
import { statusOf } from "../sensors/tools/contract";
import type { Finding } from "../sensors/tools/finding";
import type { Evidence } from "./evidence";

/** Disorder that leaves less of a stream in use than this ruins the result. */
const LEAST_USED_SHARE = 0.75;
/** Stamps that advance by these many seconds blur the motion, and ruin it. */
const [COARSE_TICK, RUINOUS_TICK] = [0.09, 0.4];

function disorderOf(timing: Timing, isGrouped: boolean): string | undefined {
  if (isNewestFirst(timing)) return "the rows run from the newest to the oldest";
  if (isGrouped) return "the rows are grouped by anchor or antenna";
  if (isShuffled(timing)) return "the rows are out of order";
  return undefined;
}

/** `repeats` counts the samples that have the stamp of their sensor's last. */
function coarseFindings(name: string, { report, rises, falls }: Timing, repeats: number): Finding[] {
  const tick = (report.end - report.start) / (rises + falls);
  if (repeats < report.count / 3 || !(report.count > 0) || tick < COARSE_TICK) return [];
  const what = tick > 0 ? `advance only every ${Number(tick.toPrecision(2))} s` : "never advance";
  const isWhole = Math.abs(tick - 1) < 0.2;
  const cure = isWhole
    ? `, or name a column of nanoseconds in ${name}.timeFraction`
    : `, and check ${name}.fields.time`;
  const message = `${name}: the stamps ${what}${isWhole ? " (whole seconds)" : ""}, so samples share them. Save them with all their decimals${cure}`;
  return [{ level: tick < RUINOUS_TICK ? "warning" : "fault", kind: "clock", message }];
}

export function orderFindings(evidence: Evidence, status: Status): Finding[] {
  const findings: Finding[] = [];
  const restarted: string[] = [];
  for (const sensor of evidence.streams) {
    const { key: name, timing, links } = sensor;
    const { count, restarts, start } = timing.report;
    if (!Number.isFinite(start)) continue;
    // In a second flight, each link's own stamps go back too.
    const disorder = disorderOf(timing, restarts > (links?.restarts ?? restarts));
    if (disorder) {
      const isRuined = (statusOf(status, sensor)?.used ?? 0) < LEAST_USED_SHARE * count;
      const message = `${name}: ${disorder}. Sort them by time, oldest first`;
      findings.push({ level: isRuined ? "fault" : "warning", kind: "order", message });
    } else {
      findings.push(...coarseFindings(name, timing, (links ?? timing).repeats));
      if (restarts > 0) restarted.push(name);
    }
  }
  if (restarted.length > 0) {
    const message = `the stamps go back in ${listed(restarted)}. If the files hold several flights, split them. If one, sort the rows by time`;
    findings.push({ level: "warning", kind: "clock", message });
  }
  return findings;
}
