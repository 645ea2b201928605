// Turns rosbridge's JSON messages into samples, by the same mapping as a recording's messages.
import { InputError } from "../../errors";
import { RangeRows, type Rig } from "../../formats/links";
import { imuExtractor, poseExtractor } from "../../formats/ros/motion";
import { rangeExtractor, topicsAndAnchors } from "../../formats/ros/ranges";
import { clockOf, type Extract, type TopicOptions } from "../../formats/ros/topics";
import { IMU_WIDTH, POSE_WIDTH, RANGE_WIDTH, RowBuffer } from "../../formats/stream";
import { IdTable } from "../../formats/table/ids";
import type { Deliver } from "../../replay/lane";
import { imuDelivery, odometryDelivery, rangeDelivery, type Sink } from "../../replay/merge";
import { isObject } from "../lines/parse";
import type { Setup } from "../setup";
import type { Inlet } from "../types";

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

interface Prepared {
  extract: Extract;
  rows: RowBuffer;
  deliver: Deliver;
}

function readerOf(width: number, options: TopicOptions, prepare: (paths: string[]) => Prepared): Reader {
  let known: (Prepared & { clock: ReturnType<typeof clockOf> }) | undefined;
  return (message, receipt) => {
    const paths = known ? [] : pathsOf(message);
    try {
      known ??= { ...prepare(paths), clock: clockOf(paths, "json", options) };
      known.extract(message, known.clock(message, receipt));
    } catch (error) {
      known = undefined;
      // A radio that hears no anchor sends an empty list, which shows none of its entries' fields.
      const isEmpty = isObject(message) && Object.values(message).some((part) => Array.isArray(part) && !part.length);
      if (isEmpty && error instanceof InputError) return;
      throw error;
    }
    const rows = known.rows.take();
    for (let at = 0; at < rows.length; at += width) known.deliver(rows, at);
  };
}

/** A delivery reuses its sample, and the inlet keeps what it is given. */
const sinkOf = (inlet: Inlet): Sink => ({
  addImu: ({ time, gyro, accel }) =>
    inlet.accept({ type: "imu", time, gyro: Array.from(gyro), accel: Array.from(accel) }),
  addRange: (sample) => inlet.accept({ type: "range", ...sample }),
  addOdometry: ({ time, source, position, orientation }) =>
    inlet.accept({ type: "odometry", time, source, position: Array.from(position), orientation: { ...orientation } }),
});

/** The readers of each topic that the flight file names. */
export function topicReaders({ keys, config, survey }: Setup, inlet: Inlet, takesImu: boolean): Map<string, Reader[]> {
  const readers = new Map<string, Reader[]>();
  const add = (topic: string | undefined, reader: Reader): void => {
    const name = topic?.replace(/^\/?/, "/");
    if (name) readers.set(name, [...(readers.get(name) ?? []), reader]);
  };
  const sink = sinkOf(inlet);
  const warn = (message: string): void => inlet.warn(message);
  const motion = (
    width: number,
    options: TopicOptions,
    deliver: Deliver,
    extractor: (paths: string[], rows: RowBuffer) => Extract,
  ): Reader =>
    readerOf(width, options, (paths) => {
      const rows = new RowBuffer();
      return { rows, deliver, extract: extractor(paths, rows) };
    });
  const ranges = (rig: Rig, options: Parameters<typeof rangeExtractor>[3], anchor?: string): Reader =>
    readerOf(RANGE_WIDTH, options, (paths) => {
      const ids = new IdTable("the topic");
      const out = new RangeRows("the topic", ids, rig);
      const extract = rangeExtractor(paths, anchor, rig, options, ids, out);
      return { rows: out.buffer, deliver: rangeDelivery(sink, out.ids.ids), extract };
    });

  if (keys.imu && takesImu) {
    const options = { ...keys.imu, key: "imu", warn };
    add(
      options.topic,
      motion(IMU_WIDTH, options, imuDelivery(sink), (paths, rows) => imuExtractor(paths, options, rows)),
    );
  }
  for (const [name, given] of Object.entries(keys.odometry)) {
    const options = { ...given, key: `odometry.${name}`, warn };
    const extractor = (paths: string[], rows: RowBuffer): Extract => poseExtractor(paths, options, rows, options.key);
    add(options.topic, motion(POSE_WIDTH, options, odometryDelivery(sink, name), extractor));
  }
  const rig = { anchors: Object.keys(config.anchors), antennas: Object.keys(config.antennas) };
  for (const [topic, anchor] of topicsAndAnchors(keys.ranges.topic))
    add(topic, ranges(rig, { ...keys.ranges, key: "ranges", warn }, anchor?.toString()));
  if (survey && keys.survey) {
    const { topic, unit, fields: { from, to, range } = {} } = keys.survey;
    const options = { unit, fields: { antenna: from, anchor: to, range }, key: "survey", warn };
    add(topic, ranges({ anchors: survey.anchors, antennas: survey.anchors }, options));
  }
  return readers;
}
