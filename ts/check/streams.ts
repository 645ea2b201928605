// Whether the streams share a clock, and whether their ids are the rig's.
import type { Settings } from "../estimator/settings";
import { counted, listed } from "../formats/wording";
import { toolsOf } from "../sensors/tools";
import type { Finding } from "../tooling/finding";
import type { Evidence, RangeEvidence } from "./evidence";
import type { TimingReport } from "./timing";

export interface StreamReport extends TimingReport {
  /** Its key in the flight file. */
  name: string;
  /** The seconds that it shares with the radios. */
  overlap: number;
}

/** Of the longest stream's span. */
const LEAST_SPAN_SHARE = 0.5;

export function streamReports({ streams }: Evidence): StreamReport[] {
  const reference = (streams.find(({ kind }) => kind.locates) ?? streams[0]).timing.report;
  return streams.map(({ key: name, timing }) => {
    const { report } = timing;
    return {
      name,
      ...report,
      overlap: Math.max(0, Math.min(report.end, reference.end) - Math.max(report.start, reference.start)),
    };
  });
}

const spanText = ({ name, start, end }: StreamReport): string =>
  `${name} spans ${start.toFixed(3)} to ${end.toFixed(3)} s`;
const overlaps = (a: StreamReport, b: StreamReport): boolean => a.start <= b.end && b.start <= a.end;

export function clockFindings(evidence: Evidence): Finding[] {
  const streams = streamReports(evidence);
  const findings: Finding[] = [];
  const heard = streams.filter(({ start }) => Number.isFinite(start));
  // The clock that most streams share is taken for the right one.
  const company = (stream: StreamReport): number => heard.filter((other) => overlaps(stream, other)).length;
  const [reference] = heard.toSorted((a, b) => company(b) - company(a));
  const [longest] = heard.toSorted((a, b) => b.end - b.start - (a.end - a.start));
  for (const [index, stream] of streams.entries()) {
    const { name } = stream;
    if (!heard.includes(stream)) {
      findings.push({
        level: "fault",
        kind: "clock",
        message: `${name} has no samples. Check ${name}.file and ${name}.fields`,
      });
    } else if (!overlaps(stream, reference)) {
      const message =
        `${spanText(stream)} and ${spanText(reference)}: they do not overlap. If the clocks differ, set ${name}.timeOffset ` +
        `(add ${(reference.start - stream.start).toFixed(3)} if both began together). If the unit is wrong, set ${name}.timeUnit`;
      findings.push({ level: "fault", kind: "clock", message });
    } else if (
      stream.end - stream.start < LEAST_SPAN_SHARE * (longest.end - longest.start) &&
      overlaps(stream, longest)
    ) {
      const message = `${spanText(stream)}, but ${spanText(longest)}. Check that its file is whole`;
      findings.push({ level: "warning", kind: "gap", message });
    }
    if (stream.gaps > 0 && stream.longestGap > toolsOf(evidence.streams[index].kind).harmlessGap) {
      const message = `${name} has ${counted(stream.gaps, "gap")}, the longest of ${stream.longestGap.toFixed(1)} s`;
      findings.push({ level: "warning", kind: "gap", message });
    }
  }
  return findings;
}

export function idFindings({ ids, antennaCounts, anchorCounts, timing }: RangeEvidence, config: Settings): Finding[] {
  const { count } = timing.report;
  const ends = [
    { end: "antenna", known: Object.keys(config.antennas), counts: antennaCounts },
    { end: "anchor", known: Object.keys(config.anchors), counts: anchorCounts },
  ];
  return ends.flatMap(({ end, known, counts }): Finding[] => {
    const strangers = ids.filter((id, index) => counts[index] > 0 && !known.includes(id));
    const unheard = known.filter((id) => !(counts[ids.indexOf(id)] > 0));
    // Other radios may share the air. Only an id of ours that is never heard shows a mistake.
    if (unheard.length === 0 || count === 0) return [];
    const level = known.length - unheard.length < (end === "anchor" ? 3 : 1) ? "fault" : "warning";
    const others = strangers.length ? `, but they name ${listed(strangers, 12)}` : "";
    const message = `no range names ${end} ${listed(unheard, 12)}${others}. Check the ids in ${end}s, and ranges.fields.${end}`;
    return [{ level, kind: "ids", message }];
  });
}
