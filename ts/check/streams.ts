// Whether the streams share a clock.
import type { TimingReport } from "../flight/timing";
import { counted } from "../formats/wording";
import type { Finding } from "../sensors/tools/finding";
import { toolsOf } from "../sensors/tools/list";
import type { Evidence } from "./evidence";

export interface StreamReport extends TimingReport {
  /** Its key in the flight file. */
  name: string;
  /** The seconds that it shares with the first stream that finds the body. */
  overlap: number;
}

/** Of the longest stream's span. */
const LEAST_SPAN_SHARE = 0.5;
const LATE_SECONDS = 3;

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

/** On a rig that goes in and out of doors, only the events can tell which silences matter. */
const comesAndGoes = ({ streams }: Evidence, name: string): boolean => {
  const finders = streams.filter(({ kind }) => kind.locates).map(({ key }) => key);
  return finders.length > 1 && finders.includes("gnss") && finders.includes(name);
};

export function clockFindings(evidence: Evidence): Finding[] {
  const streams = streamReports(evidence);
  const findings: Finding[] = [];
  const heard = streams.filter(({ start }) => Number.isFinite(start));
  // The clock that most streams share is taken for the right one.
  const company = (stream: StreamReport): number => heard.filter((other) => overlaps(stream, other)).length;
  const [reference] = heard.toSorted((a, b) => company(b) - company(a));
  const [longest] = heard.toSorted((a, b) => b.end - b.start - (a.end - a.start));
  for (const stream of streams) {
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
      overlaps(stream, longest) &&
      !comesAndGoes(evidence, name)
    ) {
      const message = `${spanText(stream)}, but ${spanText(longest)}. Check that its file is whole`;
      findings.push({ level: "warning", kind: "gap", message, about: { sensors: [name] } });
    }
  }
  return findings;
}

export function gapFindings(evidence: Evidence): Finding[] {
  return streamReports(evidence).flatMap(({ name, gaps, longestGap }, index): Finding[] => {
    if (!(gaps > 0 && longestGap > toolsOf(evidence.streams[index].kind).harmlessGap) || comesAndGoes(evidence, name))
      return [];
    const message = `${name} has ${counted(gaps, "gap")}, the longest of ${longestGap.toFixed(1)} s. Check its driver and its link`;
    return [{ level: "warning", kind: "gap", message, about: { sensors: [name] } }];
  });
}

/** The estimate cannot start before what finds the body does. */
export function lateFindings(evidence: Evidence): Finding[] {
  const starts = evidence.streams.map(({ timing }) => timing.report.start).filter(Number.isFinite);
  const finders = evidence.streams.filter(({ kind }) => kind.locates);
  const first = finders.sort((a, b) => a.timing.report.start - b.timing.report.start).at(0);
  if (!first) return [];
  const seconds = first.timing.report.start - Math.min(...starts);
  if (!(seconds > LATE_SECONDS)) return [];
  const { key, kind } = first;
  const message = `${key}: the first comes ${seconds.toFixed(1)} s into the flight, and there is no estimate before. Start ${kind.requires ? "the radios" : "it"} first`;
  return [{ level: "warning", kind: "gap", message, about: { sensors: [key] } }];
}
