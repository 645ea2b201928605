// Turns the messages of some topics into a stream of rows.
import { suggestion } from "../../config/suggest";
import { InputError } from "../../errors";
import { counterUnwrapper } from "../counter";
import { MAX_MESSAGE_BYTES, sizeText } from "../limits";
import type { Warn } from "../source";
import { RowBuffer, type SampleStream } from "../stream";
import { TIME_SHIFTS, type TimeUnit } from "../units";
import { counted, listed, quoted } from "../wording";
import { reasonOf } from "./bytes";
import { type Decoder, decoderFor } from "./decoder";
import { entryOf, getterOf, resolvePath, stampOf } from "./paths";
import { LeftOut, type Message, type MessageReader, type Recording, type Topic, type Topics } from "./types";

export interface TopicOptions {
  /** The flight file's key, such as "imu". Without one, the topic is chosen on the command line. */
  key?: string;
  topicFlag?: string;
  fields?: { time?: string | number };
  timeUnit?: TimeUnit;
  tickRate?: number;
  /** The text of a .msg file, for a recording that stores none. */
  definitionText?: string;
  warn: Warn;
}

const STAMPS = ["header.stamp", "stamp"];
/** Messages reach a recorder a little out of order. One that is later than this, in seconds, is left where it is. */
const MAX_DELAY = 0.5;
const HELD_ROWS = 256;

/** Whether messages with these paths can serve with no `fields`. */
export type Fits = (paths: readonly string[]) => boolean;

/** The best first: a sensor's, then a spare or an estimate, and last one whose messages are all left out. */
function fittingTopics(recording: Recording, fits: Fits): { name: string; rank: number }[] {
  const distinct = [...new Map(recording.topics.map((topic) => [topic.name, topic])).values()];
  return distinct
    .flatMap((topic) => {
      const decoder = decoderFor(topic);
      if (typeof decoder === "string" || !fits(decoder.paths)) return [];
      return { name: topic.name, rank: topic.fault ? 2 : decoder.isSecondary ? 1 : 0 };
    })
    .sort((a, b) => a.rank - b.rank);
}

const namesIn = (fields: unknown): unknown[] =>
  typeof fields === "object" && fields !== null ? Object.values(fields).flatMap(namesIn) : [fields ?? []].flat();

/** An autopilot's message is read as it stands where `fields` names what only it has. */
function decoderWith(decoder: Decoder | string, { fields }: TopicOptions): Decoder | string {
  if (typeof decoder === "string" || !decoder.own) return decoder;
  const bare = (path: unknown): string => String(path).replace(/\[\d*\]/g, "");
  const paths = decoder.paths.map(bare);
  return namesIn(fields).every((name) => paths.includes(bare(name))) ? decoder : decoder.own;
}

/** The recording's own name for a topic. With none given, the only one that fits. */
function findTopic(
  recording: Recording,
  fits: Fits,
  given: string | undefined,
  { key, topicFlag = key ? `${key}.topic` : "--topic" }: TopicOptions,
): string {
  const names = [...new Set(recording.topics.map(({ name }) => name))];
  // Mission Planner calls a second sensor's records IMU[1].
  const plain = (name: string): string => name.replace(/^\/|\[0\]$/g, "").replace(/\[(\d+)\]$/, "/$1");
  const found = given === undefined ? undefined : names.find((name) => plain(name) === plain(given));
  if (found !== undefined) return found;
  const fitting = fittingTopics(recording, fits);
  if (given === undefined && fitting.length > 0 && fitting[0].rank !== fitting[1]?.rank) return fitting[0].name;
  const near = given === undefined ? undefined : suggestion(given, names);
  const fault = given === undefined ? "which topic?" : `has no topic ${quoted(given)}.`;
  const cure = `Set ${topicFlag} to one of ${listed(fitting.length ? fitting.map(({ name }) => name) : names)}`;
  throw new InputError(`${recording.name}: ${fault} ${near ? `Did you mean ${near}?` : cure}`);
}

export function clockOf(
  paths: string[],
  encoding: string,
  { fields, timeUnit = "s", tickRate, key }: TopicOptions,
): (message: unknown, receipt: number) => (entry: number) => number {
  const given = fields?.time === undefined ? undefined : resolvePath(paths, fields.time, `${key}.fields.time`);
  const path =
    given ?? [...STAMPS, ...(encoding === "json" ? ["timestamp"] : [])].find((stamp) => paths.includes(stamp));
  const get = path === undefined ? undefined : getterOf(path);
  const ticksPerSecond = tickRate ?? 10 ** TIME_SHIFTS[timeUnit];
  const unwrap = counterUnwrapper(ticksPerSecond);
  const secondsOf = (value: unknown): number => {
    if (typeof value === "object" || ticksPerSecond === 1) return stampOf(value);
    return unwrap(tickRate ? stampOf(value) / tickRate : stampOf(value, timeUnit));
  };
  return (message: unknown, receipt: number) => {
    const value = get?.(message);
    if (given) return (entry: number) => secondsOf(entryOf(value, entry));
    // A driver that never fills in its header leaves a stamp of zero.
    const stamp = (typeof value === "object" && stampOf(value)) || receipt;
    return () => stamp;
  };
}

/** Moves each row from `first` on back past the rows that are a little later than it. */
function reorder({ values, length }: RowBuffer, first: number, width: number): void {
  for (let at = first; at < length; at += width) {
    const time = values[at];
    let to = at;
    while (to > 0 && at - to < HELD_ROWS * width && values[to - width] > time && values[to - width] <= time + MAX_DELAY)
      to -= width;
    if (to === at) continue;
    const row = values.slice(at, at + width);
    values.copyWithin(to + width, to, at);
    values.set(row, to);
  }
}

export const topicsAndAnchors = (topic?: Topics): [name: string | undefined, anchor?: string][] =>
  typeof topic === "object" && !Array.isArray(topic)
    ? Object.entries(topic).map(([name, anchor]) => [name, String(anchor)])
    : [topic].flat().map((name) => [name]);

/** With no topic given, the only one that `fits` is read. */
export function topicStream(
  recording: Recording,
  fits: Fits,
  reader: MessageReader,
  options: TopicOptions & { topic?: Topics },
): SampleStream {
  const { width, rows, ids, prepare } = reader;
  const anchors = new Map(
    topicsAndAnchors(options.topic).map(([given, anchor]) => [findTopic(recording, fits, given, options), anchor]),
  );
  const names = [...anchors.keys()];
  const name = `${recording.name} ${listed(names, 3)}`;
  const readers = new Map<Topic, (message: Message) => string | LeftOut | undefined>();
  // A clock counts its wraps, and each reading starts afresh.
  const rewinds: (() => void)[] = [];
  const decoders = new Map<string, Decoder | string>();
  for (const topic of recording.topics.filter((other) => names.includes(other.name))) {
    const signature = `${topic.encoding} ${topic.type} ${topic.definition}`;
    const decoder = decoders.get(signature) ?? decoderWith(decoderFor(topic, options.definitionText), options);
    decoders.set(signature, decoder);
    try {
      if (typeof decoder === "string") {
        const cure =
          options.key && topic.encoding === "cdr"
            ? `Name its .msg file in ${options.key}.definition`
            : "Choose another topic";
        throw new InputError(`cannot be decoded, as ${decoder}. ${cure}`);
      }
      const extract = prepare(decoder.paths, {
        name: `${recording.name} ${topic.name}`,
        anchor: anchors.get(topic.name),
      });
      let clock = clockOf(decoder.paths, topic.encoding, options);
      rewinds.push(() => (clock = clockOf(decoder.paths, topic.encoding, options)));
      readers.set(topic, ({ data, receipt }) => {
        if (data.length > MAX_MESSAGE_BYTES) {
          throw new InputError(
            `${name}: a message is over the limit of ${sizeText(MAX_MESSAGE_BYTES)}. Check the topic`,
          );
        }
        let message: unknown;
        try {
          message = decoder.decode(data);
        } catch (error) {
          return reasonOf(error);
        }
        if (message instanceof LeftOut) return message;
        extract(message, clock(message, receipt));
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${recording.name} ${topic.name} (${topic.type}): ${error.message}`, { cause: error });
    }
  }

  async function* batches() {
    for (const rewind of rewinds) rewind();
    const held = new RowBuffer();
    let [count, failures, reason] = [0, 0, ""];
    const leftOut = new Map<string, number>();
    for await (const { messages, progress } of recording.read(new Set(names))) {
      for (const message of messages) {
        const failure = readers.get(message.topic)?.(message);
        if (failure instanceof LeftOut) leftOut.set(failure.reason, (leftOut.get(failure.reason) ?? 0) + 1);
        else if (failure !== undefined) [failures, reason] = [failures + 1, failure];
      }
      count += messages.length;
      const first = held.length;
      held.append(rows.take());
      reorder(held, first, width);
      const ready = held.length - HELD_ROWS * width;
      if (ready <= 0) continue;
      yield { rows: held.values.subarray(0, ready), progress };
      held.values.copyWithin(0, ready, held.length);
      held.length -= ready;
    }
    if (count === 0) throw new InputError(`${name}: the topic has no messages. Choose another`);
    if (failures === count)
      throw new InputError(`${name}: no message decodes (${reason}). Check that the definition is the recorder's`);
    for (const [why, lost] of leftOut) {
      if (lost === count)
        throw new InputError(`${name}: every message is left out, as ${why}. Choose another topic, or do without it`);
      options.warn(`${name}: left out ${counted(lost, "message")}, as ${why}`);
    }
    if (failures > 0) options.warn(`${name}: left out ${counted(failures, "damaged message")} (${reason})`);
    yield { rows: held.take(), progress: 1 };
  }
  return { name, width, ids, isFlat: reader.isFlat, batches };
}
