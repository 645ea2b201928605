// What a recording holds, topic by topic.
import { holdsAnchors } from "../formats/ros/anchors";
import { decoderFor } from "../formats/ros/decoder";
import type { Recording } from "../formats/ros/types";
import { TOOLS } from "../sensors/tools/list";

export interface TopicReport {
  name: string;
  type: string;
  count: number;
  /** Hz. */
  rate: number;
  /** The first and the last time of receipt, s. Null for a topic with no messages. */
  start: number | null;
  end: number | null;
  /** What it can serve as with no `fields`. */
  kind: string | null;
  /** Why its messages cannot be decoded, if so. */
  undecodable?: string;
  /** Why none of them is a sample, if so. */
  fault?: string;
}

const SHAPES = [...TOOLS.map(({ messages }) => messages), ...TOOLS.flatMap(({ messages }) => messages.also ?? [])];

export async function listTopics(
  recording: Recording,
  onProgress?: (fraction: number) => void,
): Promise<TopicReport[]> {
  const reports = new Map<string, TopicReport>();
  for (const topic of recording.topics) {
    const { name, type, fault } = topic;
    if (reports.has(name)) continue;
    const decoder = decoderFor(topic);
    const use =
      typeof decoder === "string"
        ? { kind: null, undecodable: decoder }
        : {
            kind: holdsAnchors(decoder.paths, `${name} ${type}`)
              ? "anchors"
              : (SHAPES.find(({ fits }) => fits(decoder.paths))?.holds ?? null),
          };
    reports.set(name, { name, type, count: 0, rate: 0, start: null, end: null, ...use, ...(fault && { fault }) });
  }
  for await (const { messages, progress } of recording.read()) {
    for (const { topic, receipt } of messages) {
      const report = reports.get(topic.name);
      if (!report) continue;
      report.start = Math.min(report.start ?? receipt, receipt);
      report.end = Math.max(report.end ?? receipt, receipt);
      report.rate = report.end > report.start ? report.count / (report.end - report.start) : 0;
      report.count++;
    }
    onProgress?.(progress);
  }
  return [...reports.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}
