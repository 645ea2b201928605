// Ranges from any type of message.
import { InputError } from "../../errors";
import type { SurveyReading } from "../../survey/types";
import { RangeRows, type Rig } from "../links";
import { RANGE_WIDTH, collect, type RangeStream } from "../stream";
import { columnOf } from "../table/columns";
import { IdTable } from "../table/ids";
import type { RangeOptions } from "../table/ranges";
import type { SurveyTableOptions } from "../table/survey";
import type { Field } from "../table/table";
import { LENGTH_UNITS } from "../units";
import { listed } from "../wording";
import { getterOf, isList, numberOf, resolvePath, type Getter } from "./paths";
import { lastName, rangeShape } from "./shapes";
import { findTopic, topicStream, type Extract, type TopicOptions } from "./topics";
import type { Recording, Topic } from "./types";

/** One, several, or each with the id of the anchor that all its ranges are to. */
export type RangeTopics = string | string[] | Record<string, string | number>;
type Options = TopicOptions & RangeOptions & { topic?: RangeTopics };

const NO_LINE_OF_SIGHT = 16;

const entryOf = (value: unknown, entry: number): unknown => (isList(value) ? value[entry] : value);

function factorOf(unit: string | undefined): number {
  return Object.entries(LENGTH_UNITS).find(([name]) => name === unit)?.[1] ?? 1;
}

export function rangeExtractor(
  paths: string[],
  topicAnchor: string | undefined,
  rig: Rig,
  options: Options,
  ids: IdTable,
  out: RangeRows,
): Extract {
  const { key, fields = {} } = options;
  const shape = rangeShape(paths);
  const pathOf = (setting: string, field: Field | undefined) =>
    field === undefined ? undefined : resolvePath(paths, field, `${key}.fields.${setting}`);
  const getter = (setting: string, field: Field | undefined): Getter | undefined => {
    const path = pathOf(setting, field);
    return path === undefined ? undefined : getterOf(path);
  };
  const missing = (setting: string, other = ""): InputError =>
    new InputError(
      `no field is known to hold the ${setting}. Set ${key}.fields.${setting} from ${listed(paths, 40)}${other}`,
    );

  const rangePath = pathOf("range", fields.range ?? shape.range);
  if (rangePath === undefined) throw missing("range");
  if (rangePath === "filtered_range")
    options.warn(`${key}.fields.range: filtered_range lags and repeats its errors. Use distance`);
  const range = getterOf(rangePath);
  const anchor = topicAnchor === undefined ? getter("anchor", fields.anchor ?? shape.anchor) : () => topicAnchor;
  // In a bare list of ranges, each one's place is its anchor's id.
  if (!anchor && !rangePath.endsWith("[]"))
    throw missing("anchor", `; or map each topic to its anchor's id in ${key}.topic`);
  // In a survey the near end is an anchor too, and its id has no port.
  const usual = rig.antennas === rig.anchors ? shape.antenna?.slice(0, 1) : shape.antenna;
  const antennaFields = fields.antenna ?? (rig.antennas.length > 1 || shape.isShared ? usual : []);
  if (antennaFields === undefined) throw missing("antenna");
  const [antenna, port] = [antennaFields].flat().map((field) => getter("antenna", field));
  const getters = [
    anchor,
    antenna,
    port,
    getter("snr", fields.snr),
    getter("leadingEdge", fields.leadingEdge),
    getter("valid", fields.valid ?? shape.valid),
  ];
  const [flags, amplitudes] = [shape.flags, shape.peakAndNoise].map((list = []) => list.map(getterOf));
  const factor = factorOf(options.unit ?? columnOf(lastName(rangePath), 0).unit ?? shape.unit);
  const idOf = (value: unknown, entry: number): number => ids.indexOf(String(entryOf(value, entry)).trim());

  return (message, timeAt) => {
    const ranges = range(message);
    const [anchors, antennas, ports, snr, edge, valid] = getters.map((get) => get?.(message));
    const [peak, noise] = amplitudes.map((get) => numberOf(get(message)));
    const ownSnr = peak > 0 && noise > 0 ? 20 * Math.log10(peak / noise) : NaN;
    // With no line of sight there is no true leading edge. The estimator drops such a range, and counts it.
    const ownEdge = flags.some((get) => numberOf(get(message)) & NO_LINE_OF_SIGHT) ? 0 : NaN;
    for (let entry = 0; entry < (isList(ranges) ? ranges.length : 1); entry++) {
      if (valid !== undefined && numberOf(entryOf(valid, entry)) === 0) continue;
      out.add(
        timeAt(entry),
        antenna ? idOf(antennas, entry) : -1,
        port ? idOf(ports, entry) : -1,
        idOf(anchor ? anchors : entry, entry),
        factor * numberOf(entryOf(ranges, entry)),
        snr === undefined ? ownSnr : numberOf(entryOf(snr, entry)),
        edge === undefined ? ownEdge : numberOf(entryOf(edge, entry)),
      );
    }
  };
}

export const topicsAndAnchors = (topic?: RangeTopics): [name: string | undefined, anchor?: string | number][] =>
  typeof topic === "object" && !Array.isArray(topic) ? Object.entries(topic) : [topic].flat().map((name) => [name]);

export function rangesFromTopics(recording: Recording, rig: Rig, options: Options): RangeStream {
  const { topic, key } = options;
  const anchors = new Map(
    topicsAndAnchors(topic).map(([name, anchor]) => [findTopic(recording, "ranges", name, key), anchor?.toString()]),
  );
  const ids = new IdTable(recording.name);
  const out = new RangeRows(recording.name, ids, rig);
  const prepare = (paths: string[], { name }: Topic) =>
    rangeExtractor(paths, anchors.get(name), rig, options, ids, out);
  const plan = { names: [...anchors.keys()], width: RANGE_WIDTH, rows: out.buffer, prepare };
  return { ...topicStream(recording, plan, options), ids: out.ids.ids };
}

/** Ranges between anchors, such as uwb_driver's UwbEcho. */
export async function surveyFromTopic(
  recording: Recording,
  options: Omit<TopicOptions, "fields"> & SurveyTableOptions & { topic?: string },
): Promise<SurveyReading[]> {
  const { anchors = [], fields: { from, to, range } = {} } = options;
  const stream = rangesFromTopics(
    recording,
    { anchors, antennas: anchors },
    { ...options, fields: { antenna: from, anchor: to, range } },
  );
  return collect(stream, (rows, at) => ({
    from: stream.ids[rows[at + 1]],
    to: stream.ids[rows[at + 2]],
    range: rows[at + 3],
  }));
}
