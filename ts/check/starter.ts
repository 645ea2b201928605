// A first flight file for a recording. What only the operator knows is left to fill in, so it cannot run by mistake.
import { InputError } from "../errors";
import { TEXT_LOG } from "../formats/autopilot/text-log";
import { decoderFor } from "../formats/ros/decoder";
import { rangeMessages } from "../formats/ros/ranges";
import { rangeShape } from "../formats/ros/shapes";
import { topicStream } from "../formats/ros/topics";
import type { MessageReader, Recording } from "../formats/ros/types";
import { partsOf } from "../sensors/contract/fields";
import { MAX_SOURCES, type SensorKind } from "../sensors/contract/kind";
import { holdsOdometry } from "../sensors/odometry/read";
import { ranges as rangeKind } from "../sensors/radio/ranges/kind";
import { MAX_ANCHORS, MAX_ANTENNAS } from "../sensors/radio/settings";
import type { KindTools } from "../sensors/tools/contract";
import { TOOLS } from "../sensors/tools/list";
import { rowReader } from "../sensors/tools/rows";
import { chooseImu } from "./imu-topics";
import type { TopicReport } from "./recording";
import { hasRadio, isFix, isOdometry, isVelocity, rawFirst } from "./topic-roles";

/** JSON's strings are YAML's too, once the line breaks that only YAML knows are escaped. */
const text = (value: string): string =>
  JSON.stringify(value).replace(
    /[\u007f-\u009f\u2028\u2029]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
const commented = (lines: string[]): string[] => lines.map((line) => `# ${line}`);

function pathsOf(recording: Recording, name: string): string[] {
  const topic = recording.topics.find((other) => other.name === name);
  const decoder = topic && decoderFor(topic);
  return typeof decoder === "object" ? decoder.paths : [];
}

/** The ids that a radio's topic names. */
async function idsIn(recording: Recording, topic: string, kind: SensorKind, reader: MessageReader) {
  const [antennas, anchors] = [new Set<string>(), new Set<string>()];
  try {
    const stream = topicStream(recording, () => true, reader, { topic, warn() {} });
    const read = rowReader(kind, "", stream);
    for await (const { rows } of stream.batches()) {
      for (let at = 0; at < rows.length; at += stream.width) {
        const sample = partsOf(read(rows, at));
        for (const { name, type } of kind.fields) {
          if (type === "id" && sample[name] !== undefined)
            (name === "antenna" ? antennas : anchors).add(String(sample[name]));
        }
      }
    }
  } catch (error) {
    // The operator then fills in the ids too, and `check` on the flight names what is wrong.
    if (!(error instanceof InputError)) throw error;
  }
  return { antennas: [...antennas], anchors: [...anchors] };
}

/** For a radio other than the ranges. Its reader looks for an antenna only if the rig has not just one. */
async function otherIds(recording: Recording, topic: string, { kind, messages }: KindTools) {
  const idsWith = (antennas: string[]) =>
    idsIn(recording, topic, kind, messages.reader({ key: kind.key, warn() {} }, { anchors: [], antennas }));
  const ids = await idsWith([]);
  return ids.anchors.length > 0 ? ids : idsWith(["tag"]);
}

async function rangePart(recording: Recording, topics: TopicReport[]) {
  const [first] = topics;
  const shape = first ? rangeShape(pathsOf(recording, first.name)) : {};
  if (!first) {
    const lines = [
      'topic: "/your/ranges" # No topic looks like ranges. Name it, and its fields:',
      "fields: { anchor: id, range: distance }",
    ];
    return { antennas: [], anchors: [], lines };
  }
  if (!shape.anchor && !shape.isSlotted) {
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
  const reader = rangeMessages(
    { anchors: [], antennas: ["tag"] },
    { fields: { antenna: shape.antenna ?? [] }, warn() {} },
  );
  return { ...(await idsIn(recording, first.name, rangeKind, reader)), lines };
}

/** `file` is the recording's path from the flight file's folder, and `pairs` are its moving frames. */
export async function starterFlight(
  recording: Recording,
  reports: TopicReport[],
  file: string,
  pairs: string[] = [],
): Promise<string> {
  const ofKind = (kind: string): TopicReport[] =>
    reports
      .filter((report) => report.kind === kind && report.count > 0 && !report.fault)
      .sort((a, b) => b.count - a.count);
  const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);
  const place = (topic: string): string[] => [`file: ${text(file)}`, `topic: ${text(topic)}`];
  const mount = recording.topics.some(({ encoding }) => encoding === TEXT_LOG)
    ? "mount: { rollPitchYawDeg: [180, 0, 0] } # The log's z points down, and the body's up."
    : "# mount: { position: [0, 0, 0], orientation: { w: 1, x: 0, y: 0, z: 0 } }";

  const ranges = await rangePart(recording, ofKind("ranges"));
  const { chosen: imu, flaws } = await chooseImu(
    recording,
    ofKind("imu").map(({ name }) => name),
  );
  const otherImus = [...flaws]
    .filter(([name]) => !imu.includes(name))
    .map(([name, flaw]) => `topic: ${text(name)}${flaw ? ` # ${flaw}` : ""}`);
  const imuPlace = imu.length === 1 ? place(imu[0]) : [`file: ${text(file)}`, `topic: [${imu.map(text).join(", ")}]`];
  const poses = ofKind("poses").map(({ name }) => name);
  const used = poses
    .filter((name) => isOdometry(name) && holdsOdometry(pathsOf(recording, name)))
    .slice(0, MAX_SOURCES);
  // The kinds that are not written out below need only their topic.
  const others = TOOLS.filter(({ kind }) => kind.presence === "optional" && kind.key !== "imu")
    .map((tools) => ({ ...tools, topics: rawFirst(ofKind(tools.messages.holds).map(({ name }) => name)) }))
    .filter(({ topics }) => topics.length > 0);
  const radios = others.filter(({ kind }) => kind.locates && kind.requires === "anchors");
  const heard: Record<"antennas" | "anchors", string[]>[] = [ranges];
  for (const radio of radios) heard.push(await otherIds(recording, radio.topics[0], radio));
  const idsOf = (end: "antennas" | "anchors", most: number, usual: string[]): string[] => {
    const ids = [...new Set(heard.flatMap((radio) => radio[end]))].sort().slice(0, most);
    return ids.length > 0 ? ids : usual;
  };
  const [anchors, antennas] = [
    idsOf("anchors", MAX_ANCHORS, ["0", "1", "2"]),
    idsOf("antennas", MAX_ANTENNAS, ["tag"]),
  ];
  const other = ({ kind, messages: { caveat }, topics: [first, ...rest] }: (typeof others)[number]): string[] => {
    const lines = [
      `${kind.key}:${caveat ? ` # ${caveat}` : ""}`,
      ...indented([...place(first), ...commented(rest.map((name) => `topic: ${text(name)}`))]),
    ];
    // Of several that each need the operator's word, none is chosen.
    return [...(caveat && rest.length > 0 ? commented(lines) : lines), ""];
  };
  const [anchorList] = ofKind("anchors");
  const twists = ofKind("twist").map(({ name }) => name);
  const source = (name: string): string[] => [
    `${text(name.replace(/^\//, "").replaceAll("/", "-"))}:`,
    ...indented([...place(name), mount]),
  ];

  const isRadio = hasRadio(reports);
  /** A named kind, with only those that are `used` in force. */
  const sources = (key: string, about: string, names: string[], used: string[]): string[] =>
    names.length === 0
      ? []
      : [
          `# ${about}`,
          used.length ? `${key}:` : `# ${key}:`,
          ...names.flatMap((name) =>
            used.includes(name) ? indented(source(name)) : commented(indented(source(name))),
          ),
          "",
        ];
  const places = poses.filter((name) => !isOdometry(name));
  const speeds = twists.filter(isVelocity);
  const site = [
    `# ${anchorList ? "Fill in any" : "Fill in each"} [x, y, z], then run "viral-fusion check" on this file.`,
    "",
    "anchors: # In the world frame, metres, z up.",
    ...indented(
      anchorList
        ? [...place(anchorList.name), "# zDown: true # If the topic's z points down."]
        : anchors.map((id) => `${text(id)}: [x, y, z]`),
    ),
    "",
    "antennas: # In the body frame, metres. The body frame is the IMU's, unless that has a mount.",
    ...indented(antennas.map((id) => `${text(id)}: ${antennas.length > 1 ? "[x, y, z]" : "[0, 0, 0]"}`)),
    "",
  ];

  return [
    ...(isRadio
      ? site
      : ['# No topic looks like a radio\'s, so there are no anchors. Run "viral-fusion check" on this file.', ""]),
    ...(imu.length === 0
      ? [
          `# No ${flaws.size > 0 ? "whole " : ""}IMU was found. Without one, give start.up if the body's z is not up at the start.`,
          ...commented(flaws.size > 0 ? ["imu:", ...indented([`file: ${text(file)}`, ...otherImus])] : []),
        ]
      : ["imu:", ...indented([...imuPlace, ...commented(otherImus), mount])]),
    "",
    ...(!isRadio || (radios.length > 0 && ofKind("ranges").length === 0)
      ? []
      : [
          "ranges:",
          ...indented([`file: ${text(file)}`, ...ranges.lines, "# sigma: 0.1 # The scatter of one range, metres."]),
          "",
        ]),
    ...others.flatMap(other),
    // Beside a radio, they may be its own solution, which would count it twice.
    ...sources(
      "fixes",
      "Places of the body in the world's frame.",
      places,
      isRadio ? [] : places.filter(isFix).slice(0, 1),
    ),
    ...sources("velocity", "Each in its mount's own axes.", speeds, speeds.slice(0, MAX_SOURCES)),
    "# Keep only those that the vehicle works out for itself, each once. A tracker's poses are the truth for eval.",
    used.length ? "odometry:" : "# odometry:",
    ...poses.flatMap((name) => (used.includes(name) ? indented(source(name)) : commented(indented(source(name))))),
    ...pairs.slice(0, MAX_SOURCES).flatMap((name) => commented(indented(source(name)))),
    ...(twists.length > 0
      ? ["#   # Speed and turn rate. Take one only if wheels measured it: a command is no odometry."]
      : []),
    ...twists.flatMap((name) => commented(indented(source(name)))),
    "",
    "# planar: { height: 0.2 } # For a ground robot: the z of its body's origin.",
    "# floor: 0 # The ground's z.",
    ...(isRadio ? ["", "# start:", "#   side: below # Of the anchors' plane, where they lie in one."] : []),
    "",
  ].join("\n");
}
