// A first flight file for a recording. What only the operator knows is left to fill in, so it cannot run by mistake.
import { MAX_ANCHORS, MAX_ANTENNAS } from "../config/schema";
import { InputError } from "../errors";
import { decoderFor } from "../formats/ros/decoder";
import { rangeMessages } from "../formats/ros/ranges";
import { holdsRanges, rangeShape, type RangeShape } from "../formats/ros/shapes";
import { topicStream } from "../formats/ros/topics";
import type { Recording } from "../formats/ros/types";
import { RANGE_WIDTH } from "../formats/stream";
import { MAX_SOURCES } from "../sensing/kind";
import { TOOLS } from "../sensors/tools";
import type { TopicReport } from "./recording";

/** JSON's strings are YAML's too, once the line breaks that only YAML knows are escaped. */
const text = (value: string): string =>
  JSON.stringify(value).replace(
    /[\u007f-\u009f\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
const commented = (lines: string[]): string[] => lines.map((line) => `# ${line}`);
/** Poses that come from a tracker or from the ranges themselves are no odometry. */
const NOT_ODOMETRY = /truth|\bgt\b|vicon|mocap|optitrack|vive|leica|vrpn|rtls|uwb|amcl|goal|setpoint|initialpose/i;

function shapeOf(recording: Recording, name: string): Partial<RangeShape> {
  const topic = recording.topics.find((other) => other.name === name);
  const decoder = topic && decoderFor(topic);
  return typeof decoder === "object" ? rangeShape(decoder.paths) : {};
}

async function idsIn(recording: Recording, topic: string, { antenna = [] }: Partial<RangeShape>) {
  const [antennas, anchors] = [new Set<string>(), new Set<string>()];
  try {
    const reader = rangeMessages({ anchors: [], antennas: ["tag"] }, { fields: { antenna }, warn() {} });
    const { ids = [], ...stream } = topicStream(recording, holdsRanges, reader, { topic, warn() {} });
    for await (const { rows } of stream.batches()) {
      for (let at = 0; at < rows.length; at += RANGE_WIDTH) {
        antennas.add(ids[rows[at + 1]]);
        anchors.add(ids[rows[at + 2]]);
      }
    }
  } catch (error) {
    // The operator then fills in the ids too, and `check` on the flight names what is wrong.
    if (!(error instanceof InputError)) throw error;
  }
  return { antennas: [...antennas].sort().slice(0, MAX_ANTENNAS), anchors: [...anchors].sort().slice(0, MAX_ANCHORS) };
}

async function rangePart(recording: Recording, topics: TopicReport[]) {
  const [first] = topics;
  const shape = first ? shapeOf(recording, first.name) : {};
  if (!first) {
    const lines = [
      'topic: "/your/ranges" # No topic looks like ranges. Name it, and its fields:',
      "fields: { anchor: id, range: distance }",
    ];
    return { antennas: [], anchors: [], lines };
  }
  if (!shape.anchor) {
    const alike = topics
      .filter(({ type }) => type === first.type)
      .map(({ name }) => name)
      .sort();
    const lines = [
      "topic: # Each topic, and the id of its anchor.",
      ...alike.map((name, index) => `  ${text(name)}: "${index}"`),
    ];
    return { antennas: [], anchors: alike.map((_, index) => String(index)), lines };
  }
  const lines = [`topic: ${text(first.name)}`, ...commented(topics.slice(1).map(({ name }) => `topic: ${text(name)}`))];
  return { ...(await idsIn(recording, first.name, shape)), lines };
}

/** `file` is the recording's path from the flight file's folder. */
export async function starterFlight(recording: Recording, reports: TopicReport[], file: string): Promise<string> {
  const ofKind = (kind: string): TopicReport[] =>
    reports.filter((report) => report.kind === kind && report.count > 0).sort((a, b) => b.count - a.count);
  const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);
  const place = (topic: string): string[] => [`file: ${text(file)}`, `topic: ${text(topic)}`];
  const mount = "mount: { position: [0, 0, 0], orientation: { w: 1, x: 0, y: 0, z: 0 } }";

  const ranges = await rangePart(recording, ofKind("ranges"));
  const anchors = ranges.anchors.length ? ranges.anchors : ["0", "1", "2"];
  const antennas = ranges.antennas.length ? ranges.antennas : ["tag"];
  const [imu, ...otherImus] = ofKind("imu").map(({ name }) => name);
  const poses = ofKind("poses").map(({ name }) => name);
  const used = poses.filter((name) => !NOT_ODOMETRY.test(name.replaceAll("_", " "))).slice(0, MAX_SOURCES);
  // The kinds that are not written out below need only their topic.
  const others = TOOLS.filter(({ kind }) => kind.presence === "optional" && kind.key !== "imu").flatMap(
    ({ kind, messages }) =>
      ofKind(messages.holds)
        .slice(0, 1)
        .map(({ name }) => ({ key: kind.key, topic: name })),
  );
  const source = (name: string): string[] => [
    `${text(name.replace(/^\//, "").replaceAll("/", "-"))}:`,
    ...indented([...place(name), `# ${mount}`]),
  ];

  return [
    '# Fill in each [x, y, z], then run "viral-fusion check" on this file.',
    "",
    "anchors: # In the world frame, metres, z up.",
    ...indented(anchors.map((id) => `${text(id)}: [x, y, z]`)),
    "",
    "antennas: # In the body frame, metres. The body frame is the IMU's, unless that has a mount.",
    ...indented(antennas.map((id) => `${text(id)}: ${antennas.length > 1 ? "[x, y, z]" : "[0, 0, 0]"}`)),
    "",
    ...(imu === undefined
      ? ["# No IMU was found. Without one, give start.up if the body's z is not up at the start."]
      : [
          "imu:",
          ...indented([...place(imu), ...commented([...otherImus.map((name) => `topic: ${text(name)}`), mount])]),
        ]),
    "",
    "ranges:",
    ...indented([`file: ${text(file)}`, ...ranges.lines, "# sigma: 0.1 # The scatter of one range, metres."]),
    "",
    ...others.flatMap(({ key, topic }) => [`${key}:`, ...indented(place(topic)), ""]),
    "# Keep only those that the vehicle works out for itself, each once. A tracker's poses are the truth for eval.",
    used.length ? "odometry:" : "# odometry:",
    ...poses.flatMap((name) => (used.includes(name) ? indented(source(name)) : commented(indented(source(name))))),
    "",
    "# start:",
    "#   side: below # Of the anchors' plane, where they lie in one.",
    "",
  ].join("\n");
}
