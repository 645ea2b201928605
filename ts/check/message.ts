// One message of a topic, for a user who has to name its fields.
import { drain, RowBuffer } from "../formats/stream";
import { isList } from "../formats/ros/paths";
import { topicStream } from "../formats/ros/topics";
import type { MessageReader, Recording } from "../formats/ros/types";
import type { Warn } from "../formats/source";
import { printable } from "../formats/wording";

const MAX_ENTRIES = 16;
const MAX_TEXT = 200;

/** The first that decodes. */
export async function firstMessage(recording: Recording, topic: string, warn: Warn): Promise<unknown> {
  const found: unknown[] = [];
  const reader: MessageReader = {
    width: 1,
    rows: new RowBuffer(),
    prepare: () => (message) => void (found.length === 0 && found.push(plain(message))),
  };
  async function* read(names?: ReadonlySet<string>) {
    for await (const batch of recording.read(names)) {
      yield batch;
      if (found.length > 0) return;
    }
  }
  await drain(topicStream({ ...recording, read }, () => true, reader, { topic, warn }));
  return found[0];
}

/** With what JSON cannot hold as text: 64-bit integers, NaN and the infinities. */
function plain(value: unknown): unknown {
  if (isList(value)) return Array.from(value, plain);
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) return String(value);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, plain(part)]));
}

/** A line for each value, after its path as `fields` takes it. Long lists and texts are cut short. */
export function messageLines(value: unknown, path = ""): string[] {
  const line = (text: string): string => printable(`${path}: ${text}`);
  if (typeof value !== "object" || value === null) {
    const text = JSON.stringify(value ?? null);
    return [line(text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text)];
  }
  if (!Array.isArray(value))
    return Object.entries(value).flatMap(([key, part]) => messageLines(part, path ? `${path}.${key}` : key));
  const shown: unknown[] = value.slice(0, MAX_ENTRIES);
  const more = value.length > shown.length ? [`and ${value.length - shown.length} more`] : [];
  if (shown.every((entry) => typeof entry === "number")) return [line(`[${[...shown, ...more].join(", ")}]`)];
  return [...shown.flatMap((entry, index) => messageLines(entry, `${path}[${index}]`)), ...more.map(line)];
}
