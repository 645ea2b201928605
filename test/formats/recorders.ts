// Small recordings. Their messages and the MCAP container come from the formats' makers' writers.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { parse } from "@foxglove/rosmsg";
import { MessageWriter as Ros1Writer } from "@foxglove/rosmsg-serialization";
import { MessageWriter as CdrWriter } from "@foxglove/rosmsg2-serialization";
import { McapWriter, TempBuffer } from "@mcap/core";
import lz4 from "lz4js";

export const START = 1700000000;
const PARTS = {
  "geometry_msgs/Vector3": "float64 x\nfloat64 y\nfloat64 z",
  "geometry_msgs/Quaternion": "float64 x\nfloat64 y\nfloat64 z\nfloat64 w",
};

/** Lines of fields, parted by "; ", and the types that they use. */
export const definitionOf =
  (fields, types = {}) =>
  (ros2) => {
    const header = `${ros2 ? "builtin_interfaces/Time" : "uint32 seq\ntime"} stamp\nstring frame_id`;
    const parts = Object.entries({ "std_msgs/Header": header, ...PARTS, ...types }).map(
      ([name, text]) => `MSG: ${name}\n${text}`,
    );
    return [fields, ...parts].join(`\n${"=".repeat(80)}\n`).replaceAll("; ", "\n");
  };

export function headerAt(milliseconds) {
  const nsec = (milliseconds % 1000) * 1e6;
  return { seq: 0, frame_id: "", stamp: { sec: START + Math.floor(milliseconds / 1000), nsec, nanosec: nsec } };
}

/** `topics` maps a name to a definition. Each message is [topic, milliseconds of receipt, value]. */
export async function writeMcap(topics, messages, { ros2 = true, ...options } = {}) {
  const writable = new TempBuffer();
  const mcap = new McapWriter({ writable, chunkSize: 1000, ...options });
  await mcap.start({ profile: "", library: "" });
  const channels = {};
  for (const [topic, definition] of Object.entries(topics)) {
    const [text, encoding] = [definition(ros2), ros2 ? "ros2msg" : "ros1msg"];
    const schemaId = await mcap.registerSchema({ name: "site/msg/Custom", encoding, data: Buffer.from(text) });
    const id = await mcap.registerChannel({
      schemaId,
      topic,
      messageEncoding: ros2 ? "cdr" : "ros1",
      metadata: new Map(),
    });
    channels[topic] = { id, writer: new (ros2 ? CdrWriter : Ros1Writer)(parse(text, { ros2 })) };
  }
  for (const [topic, milliseconds, value] of messages) {
    const { id, writer } = channels[topic];
    const logTime = BigInt(START * 1000 + milliseconds) * 1_000_000n;
    const data = value instanceof Uint8Array ? value : writer.writeMessage(value);
    await mcap.addMessage({ channelId: id, sequence: 0, logTime, publishTime: logTime, data });
  }
  await mcap.end();
  return Buffer.from(writable.get());
}

/** One that fixtures/make_ros.py wrote. */
export const written = (name) => gunzipSync(readFileSync(`test/formats/fixtures/ros/${name}.gz`));

export const lz4Chunks = { compressChunk: (bytes) => ({ compression: "lz4", compressedData: lz4.compress(bytes) }) };

const words = (...values) => Buffer.from(new Uint32Array(values).buffer);
const sized = (...parts) => Buffer.concat([words(Buffer.concat(parts).length), ...parts]);
const fields = (values) =>
  Object.entries(values).map(([name, value]) => sized(Buffer.from(`${name}=`), Buffer.from(value)));
const record = (op, header, ...data) => Buffer.concat([sized(...fields({ op: [op], ...header })), sized(...data)]);

/** With `open`, as a recorder leaves it that loses power: no index, and no size on the last chunk. */
export function writeBag(topics, messages, { compression = "none", open = false } = {}) {
  const names = Object.keys(topics);
  const writers = names.map((name) => new Ros1Writer(parse(topics[name](false))));
  const connections = names.map((topic, id) =>
    record(7, { conn: words(id), topic }, ...fields({ type: "site/Custom", message_definition: topics[topic](false) })),
  );
  const opening = (indexAt, chunks) =>
    Buffer.concat([
      Buffer.from("#ROSBAG V2.0\n"),
      record(3, {
        index_pos: words(indexAt, 0),
        conn_count: words(indexAt && names.length),
        chunk_count: words(chunks),
      }),
    ]);
  const [body, infos] = [[], []];
  const position = () => opening(0, 0).length + Buffer.concat(body).length;
  for (let first = 0; first < messages.length; first += 10) {
    const some = messages
      .slice(first, first + 10)
      .map(([topic, time, value]) => [names.indexOf(topic), headerAt(time).stamp, value]);
    const records = some.map(([id, { sec, nsec }, value]) =>
      record(2, { conn: words(id), time: words(sec, nsec) }, writers[id].writeMessage(value)),
    );
    const plain = Buffer.concat([...(first ? [] : connections), ...records]);
    const stored = compression === "lz4" ? lz4.compress(plain) : plain;
    infos.push(record(6, { chunk_pos: words(position(), 0) }, ...some.map(([id]) => words(id, 1))));
    if (open && first + 10 >= messages.length) body.push(record(5, { compression, size: words(0) }), stored);
    else body.push(record(5, { compression, size: words(plain.length) }, stored));
  }
  return Buffer.concat(
    open ? [opening(0, 0), ...body] : [opening(position(), infos.length), ...body, ...connections, ...infos],
  );
}

export const IMU = definitionOf(
  "std_msgs/Header header; geometry_msgs/Vector3 angular_velocity; geometry_msgs/Vector3 linear_acceleration",
);
export const ROS_RANGE = definitionOf(
  "uint8 ULTRASOUND=0; uint8 INFRARED=1; std_msgs/Header header; uint8 radiation_type; float32 field_of_view; " +
    "float32 min_range; float32 max_range; float32 range",
);
export const PRESSURE = definitionOf("std_msgs/Header header; float64 fluid_pressure; float64 variance");
export const TWIST = definitionOf("std_msgs/Header header; geometry_msgs/Twist twist", {
  "geometry_msgs/Twist": "geometry_msgs/Vector3 linear; geometry_msgs/Vector3 angular",
});
export const ANCHORS = definitionOf("site/Anchor[] anchors", {
  "site/Anchor": "uint16 id; geometry_msgs/Vector3 position",
});
export const anchorList = (z) => ({ anchors: [7, 8, 9].map((id) => ({ id, position: { x: id, y: id * id, z } })) });
export const RANGE = definitionOf("std_msgs/Header header; string tag; uint16 beacon; uint32 distance_mm");

/** Sixty IMU samples, then sixty ranges, each received 30 ms after its stamp. */
export const TOPICS = { "/imu": IMU, "/uwb": RANGE };
const sixty = (make) => Array.from({ length: 60 }, (_, i) => make(i));
export const MESSAGES = [
  ...sixty((i) => [
    "/imu",
    10 * i + 30,
    { header: headerAt(10 * i), angular_velocity: { x: i, y: 2, z: 3 }, linear_acceleration: { x: 4, y: 5, z: 6 } },
  ]),
  ...sixty((i) => [
    "/uwb",
    10 * i + 630,
    { header: headerAt(10 * i + 600), tag: "a", beacon: i % 3, distance_mm: 1000 + i },
  ]),
];
export const IMU_ROWS = sixty((i) => [START + i / 100, i, 2, 3, 4, 5, 6]);
export const RANGE_ROWS = sixty((i) => [START + 0.6 + i / 100, "a", String(i % 3), 1 + i / 1000]);
