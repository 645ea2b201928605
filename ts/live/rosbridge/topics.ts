// Turns rosbridge's JSON messages into samples, by the same mapping as a recording's messages.
import { InputError } from "../../errors";
import type { Sample } from "../../estimator/sample";
import { sensorsIn } from "../../estimator/settings";
import { HalfJoiner } from "../../flight/imu-halves";
import { isObject } from "../../flight/lines";
import type { StreamKeys } from "../../flight/schema";
import type { Setup } from "../../flight/setup";
import { rigOf } from "../../flight/streams";
import { surveyMessages } from "../../formats/ros/ranges";
import { clockOf, type TopicOptions, topicsAndAnchors } from "../../formats/ros/topics";
import type { Extract, MessageReader, Topics } from "../../formats/ros/types";
import { copySample } from "../../sensors/contract/fields";
import type { SensorKind } from "../../sensors/contract/kind";
import { ranges } from "../../sensors/radio/ranges/kind";
import { toolsOf } from "../../sensors/tools/list";
import { rowReader } from "../../sensors/tools/rows";
import type { Inlet } from "../types";
import { byteDecoder } from "./bytes";
import { absolute } from "./names";
import type { FrameTree } from "./tree";

const MAX_DEPTH = 16;

/** Which ROS writes times so, if `value` is one. */
export function versionOfTime(value: unknown): 1 | 2 | undefined {
  return !isObject(value)
    ? undefined
    : "secs" in value && "nsecs" in value
      ? 1
      : "sec" in value && "nanosec" in value
        ? 2
        : undefined;
}

/** JSON comes with no definition, so a message shows its own fields. */
function pathsOf(value: unknown, path = "", depth = 0): string[] {
  if (depth > MAX_DEPTH) return [];
  if (Array.isArray(value)) return pathsOf(value[0], `${path}[]`, depth + 1);
  if (!isObject(value) || versionOfTime(value)) return [path];
  return Object.entries(value).flatMap(([key, part]) => pathsOf(part, path ? `${path}.${key}` : key, depth + 1));
}

/** Throws an InputError for a message that the flight file's keys do not fit. */
export type Reader = (message: unknown, receipt: number) => void;

function readerOf(
  { rows: buffer, width, prepare }: MessageReader,
  options: TopicOptions & { key: string; anchor?: string; topicName: string },
  deliver: (rows: Float64Array, at: number) => void,
): Reader {
  let known: { extract: Extract; clock: ReturnType<typeof clockOf> } | undefined;
  const decodeBytes = byteDecoder(options.fields);
  return (message, receipt) => {
    decodeBytes(message);
    const paths = known ? [] : pathsOf(message);
    try {
      known ??= {
        extract: prepare(paths, {
          name: options.key === "imu" ? options.topicName : options.key,
          anchor: options.anchor,
        }),
        clock: clockOf(paths, "json", options),
      };
      known.extract(message, known.clock(message, receipt));
    } catch (error) {
      known = undefined;
      buffer.take();
      // A radio that hears no anchor sends an empty list, which shows none of its entries' fields.
      const isEmpty = isObject(message) && Object.values(message).some((part) => Array.isArray(part) && !part.length);
      if (isEmpty && error instanceof InputError) return;
      throw error;
    }
    const rows = buffer.take();
    for (let at = 0; at < rows.length; at += width) deliver(rows, at);
  };
}

/** Gives `read` each new pose of "parent.child". */
function pairReader(tree: FrameTree, pair: string, read: Reader): Reader {
  let lastTime: number | undefined;
  return () => {
    const [from, to] = tree.endsOf(pair) ?? [];
    const time = from === undefined ? undefined : tree.newestTime(from, to);
    if (time === undefined || time === Infinity || time === lastTime) return;
    lastTime = time;
    const pose = tree.poseAt(from, to, time);
    if (!pose) return;
    const [x, y, z] = pose.position;
    // With no stamp in it, a message's time is that of its receipt.
    read({ position: { x, y, z }, orientation: pose.orientation }, time);
  };
}

/** The topics that are subscribed to, and what reads each. */
export class Subscriptions {
  readonly readers = new Map<string, Reader[]>();
  /** Those that hold transforms as they move. */
  readonly transformTopics = new Set<string>();

  constructor(readonly tree: FrameTree) {}

  add(topic: string, read: Reader): void {
    this.readers.set(topic, [...(this.readers.get(topic) ?? []), read]);
  }

  addTransforms(topic: string): void {
    if (this.transformTopics.has(topic)) return;
    this.transformTopics.add(topic);
    this.add(topic, (message, receipt) => this.tree.add(message, receipt, false));
    this.add(`${topic}_static`, (message, receipt) => this.tree.add(message, receipt, true));
  }
}

/** Adds each topic that the flight file names. */
export function subscribe(to: Subscriptions, { keys, config, survey }: Setup, inlet: Inlet, takesImu: boolean): void {
  const warn = (message: string): void => inlet.warn(message);
  function add(
    kind: SensorKind,
    name: string,
    messages: MessageReader,
    options: TopicOptions & { key: string; topic?: Topics },
  ): void {
    const read = rowReader(kind, name, messages);
    let receivedAt = NaN;
    const accept = (rows: Float64Array, at: number): void => {
      // The row's sample is used again, and the inlet keeps what it is given.
      const sample = { type: kind.type, ...copySample(kind.fields, read(rows, at)) } as Sample;
      inlet.accept(sample, sample.time === receivedAt ? "arrival" : undefined);
    };
    const joiner = kind.key === "imu" && topicsAndAnchors(options.topic).length > 1 ? new HalfJoiner() : undefined;
    const deliver = (rows: Float64Array, at: number): void => {
      if (!joiner) return accept(rows, at);
      joiner.add(rows, at);
      const whole = joiner.joined.take();
      for (let first = 0; first < whole.length; first += messages.width) accept(whole, first);
    };
    for (const [given, anchor] of topicsAndAnchors(options.topic)) {
      if (!given) continue;
      const [, topic, pair] = /^([^:]*):?(.*)$/s.exec(absolute(given)) ?? [];
      const reader = readerOf(messages, { ...options, anchor, topicName: topic }, deliver);
      if (pair) to.addTransforms(topic);
      const take = pair ? pairReader(to.tree, pair, reader) : reader;
      to.add(topic, (message, receipt) => take(message, (receivedAt = receipt)));
    }
  }

  for (const { kind, name, key, settings } of sensorsIn<StreamKeys>(keys)) {
    const options = { ...settings, key, warn };
    if (takesImu || key !== "imu") add(kind, name, toolsOf(kind).messages.reader(options, rigOf(config)), options);
  }
  if (survey && keys.survey) {
    const { topic, unit, fields } = keys.survey;
    const options = { key: "survey", warn };
    add(ranges, "", surveyMessages({ ...options, anchors: survey.anchors, unit, fields }), { ...options, topic });
  }
}
