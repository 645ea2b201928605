// Ranges from any type of message.
import { InputError } from "../../errors";
import { RangeRows, type Rig } from "../links";
import { anchorOfSlot, isHeard } from "../radios/linktrack";
import type { Warn } from "../source";
import { RANGE_WIDTH } from "../stream";
import { IdTable } from "../table/ids";
import type { RangeOptions } from "../table/ranges";
import type { SurveyTableOptions } from "../table/survey";
import type { Field } from "../table/table";
import { anchorsOfList } from "../table/wide";
import { LENGTH_UNITS } from "../units";
import { listed } from "../wording";
import { entryOf, type Getter, getterOf, isList, numberOf, resolvePath } from "./paths";
import { rangeShape, unitOfField } from "./shapes";
import type { Extract, MessageReader } from "./types";

type Options = RangeOptions & { warn: Warn };

type SingleOptions = Options & { fields?: { range?: Field; anchor?: Field } };

const NO_LINE_OF_SIGHT = 16;

function factorOf(unit: string | undefined): number {
  return Object.entries(LENGTH_UNITS).find(([name]) => name === unit)?.[1] ?? 1;
}

function rangeExtractor(
  paths: string[],
  topicAnchor: string | undefined,
  rig: Rig,
  options: SingleOptions,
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
  // One id beside a list of ranges is the tag's own.
  const isTagsId = rangePath.includes("[]") && shape.anchor?.includes("[]") === false;
  const anchorField = fields.anchor ?? (isTagsId ? undefined : shape.anchor);
  const anchor = topicAnchor === undefined ? getter("anchor", anchorField) : () => topicAnchor;
  if (topicAnchor !== undefined && rangePath.includes("[]") && (shape.isSlotted || shape.anchor?.includes("[]"))) {
    throw new InputError(
      `${rangePath} has a range for each anchor, so the topic is not one anchor's. Give ${key}.topic the topic's name alone, with no id`,
    );
  }
  // In a bare list of ranges, each one's place is its anchor's id.
  if (!anchor && !rangePath.endsWith("[]"))
    throw missing("anchor", `; or map each topic to its anchor's id in ${key}.topic`);
  // In a survey the near end is an anchor too, and its id has no port.
  const usual =
    rig.antennas === rig.anchors
      ? shape.antenna?.slice(0, 1)
      : (shape.antenna ?? (isTagsId ? shape.anchor : undefined));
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
  const factor = factorOf(options.unit ?? unitOfField(rangePath) ?? shape.unit);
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
      const metres = factor * numberOf(entryOf(ranges, entry));
      if (!anchor && !isHeard(metres)) continue;
      out.add(
        timeAt(entry),
        antenna ? idOf(antennas, entry) : -1,
        port ? idOf(ports, entry) : -1,
        idOf(anchor ? anchors : anchorOfSlot(entry), entry),
        metres,
        snr === undefined ? ownSnr : numberOf(entryOf(snr, entry)),
        edge === undefined ? ownEdge : numberOf(entryOf(edge, entry)),
      );
    }
  };
}

export function rangeMessages(rig: Rig, options: Options): MessageReader {
  const name = options.key ?? "the topic";
  const ids = new IdTable(name);
  const out = new RangeRows(name, ids, rig);
  const prepare: MessageReader["prepare"] = (paths, topic) => {
    const extractor = (id: string | undefined, range?: Field, anchor?: Field): Extract =>
      rangeExtractor(paths, id, rig, { ...options, fields: { ...options.fields, range, anchor } }, ids, out);
    const { range, anchor } = options.fields ?? {};
    if (Array.isArray(anchor))
      throw new InputError(`${name}.fields.anchor: give one path, which may go through an array`);
    if (typeof range !== "object") return extractor(topic.anchor, range, anchor);
    const each = anchorsOfList(range, rig, name).map(([id, field]) => extractor(id, field));
    return (message, timeAt) => each.forEach((extract) => extract(message, timeAt));
  };
  return { width: RANGE_WIDTH, rows: out.buffer, ids: out.ids.ids, prepare };
}

/** Ranges between anchors, such as uwb_driver's UwbEcho. The near end is in the antenna's place. */
export function surveyMessages(options: SurveyTableOptions & { warn: Warn }): MessageReader {
  const { anchors = [], fields: { from, to, range } = {} } = options;
  return rangeMessages({ anchors, antennas: anchors }, { ...options, fields: { antenna: from, anchor: to, range } });
}
