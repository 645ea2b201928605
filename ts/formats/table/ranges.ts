import { InputError } from "../../errors";
import { knownAs, RangeRows, type Rig } from "../links";
import { isHeard } from "../radios/linktrack";
import type { ByteSource } from "../source";
import { RANGE_WIDTH, type RangeStream, type Stream } from "../stream";
import { LENGTH_UNITS, type LengthUnit } from "../units";
import { listed } from "../wording";
import { type Column, named } from "./columns";
import { type Field, namesOf, openTable, type Table, type TableOptions } from "./table";
import { type Cadence, TIME_NAMES } from "./time";
import { anchorColumns, anchorsOfList, pairColumns, type RangeList } from "./wide";

export interface RangeFields {
  time?: Field;
  /** Two fields are joined by a dot. */
  antenna?: Field | Field[];
  /** A list goes with a list of ranges. */
  anchor?: Field | Field[];
  range?: Field | RangeList;
  snr?: Field;
  leadingEdge?: Field;
  /** A range is stale, and is passed over, where this is zero. */
  valid?: Field;
}

export interface RangeOptions extends TableOptions {
  fields?: RangeFields;
  unit?: LengthUnit;
}

export const DISTANCE_NAMES = [
  named("range"),
  named("distance|dist|dis"),
  named("d|r|measuredrange|rawrange|distance(from|to)(tag|anchor)"),
];
export const TAG_NAMES = [named("tag(id)?|requester(id)?"), named("from(id)?|source(id)?|src|initiator(id)?|tid")];
export const ANTENNA_NAMES = [named("ant(enna)?(id)?")];
export const ANCHOR_NAMES = [
  named("anchor(id|name)?|beacon(id)?|responder(id)?"),
  named("to(id)?|target(id)?|dst|dest|macdest"),
  named("id"),
];
const SNR_NAMES = [named("snr(db)?")];
const EDGE_NAMES = [named("leadingedge(quality)?")];
const NAMES = [TIME_NAMES, DISTANCE_NAMES, TAG_NAMES, ANTENNA_NAMES, ANCHOR_NAMES, SNR_NAMES, EDGE_NAMES].flat();
const LISTED_NAME = named("(data|ranges?|distances?|dists?|dis|disarr|d)\\d+|[a-z]+\\d+(range|distance|dist|dis)");
const HEADER = "time,antenna,anchor,range";
const CADENCE: Cadence = [4e-4, 2];

const pairHeader = ({ antennas, anchors }: Rig): string =>
  [
    "time",
    ...antennas.slice(0, 2).flatMap((antenna) => anchors.slice(0, 2).map((id) => `tag_${antenna}-anchor_${id}`)),
  ].join();

/** A radio that prints a `tid` prints the ranges of every tag that it hears. */
function sharedTagColumn(table: Table, [antenna]: readonly string[]): Column[] {
  const column = table.columns.find(({ key }) => key === "tid");
  const tags = [...new Set(column ? table.cellsIn(column) : [])].filter(Boolean);
  if (!column || tags.length === 0) return [];
  if (knownAs(antenna, tags) !== undefined) return [column];
  if (tags.length === 1) return [];
  throw new InputError(
    `${table.name}: has the ranges of the tags ${listed(tags)}. In antennas, name each one on the body by its id`,
  );
}

/** The columns of the antenna's id: none on a rig with one antenna, and two where a radio has several ports. */
function antennaColumns(
  table: Table,
  field: RangeFields["antenna"],
  rig: Rig,
  tagNames = TAG_NAMES,
): (Column | undefined)[] {
  if (field !== undefined) return [field].flat().map((part) => table.find("antenna", part, []));
  if (rig.antennas.length === 1) return sharedTagColumn(table, rig.antennas);
  const [tag, antenna] = [tagNames, ANTENNA_NAMES].map((names) => table.find("antenna", undefined, names));
  if (tag && antenna && rig.antennas.some((id) => id.includes("."))) return [tag, antenna];
  if (tag || antenna) return [antenna ?? tag];
  throw table.missing("antenna", HEADER, pairHeader(rig));
}

type Convert = (rows: Float64Array, out: RangeRows) => void;

function rangeStream(table: Table, raw: Stream, rig: Rig, convert: Convert): RangeStream {
  const out = new RangeRows(table.name, table.ids, rig);
  return {
    name: table.name,
    width: RANGE_WIDTH,
    ids: out.ids.ids,
    async *batches() {
      for await (const { rows, progress } of raw.batches()) {
        convert(rows, out);
        yield { rows: out.buffer.take(), progress };
      }
    },
  };
}

function oneRangeARow(
  table: Table,
  range: Column,
  anchor: Column | undefined,
  rig: Rig,
  { fields = {}, unit, part }: RangeOptions,
): RangeStream {
  const mapped = part ? table.ids.indexOf(part) : -1;
  if (!anchor && !part) throw table.missing("anchor", HEADER);
  const [antenna, port] = antennaColumns(table, fields.antenna, rig);
  const numbers = [
    range,
    table.find("snr", fields.snr, SNR_NAMES),
    table.find("leadingEdge", fields.leadingEdge, EDGE_NAMES),
    table.find("valid", fields.valid, []),
  ];
  const raw = table.select({ time: { field: fields.time, cadence: CADENCE }, numbers, ids: [antenna, port, anchor] });
  const factor = table.factor(range, LENGTH_UNITS, "unit", unit);
  return rangeStream(table, raw, rig, (rows, out) => {
    for (let at = 0; at < rows.length; at += raw.width) {
      if (rows[at + 4] === 0) continue;
      const near = antenna ? rows[at + 5] : -1;
      const nearPort = port ? rows[at + 6] : -1;
      out.add(
        rows[at],
        near,
        nearPort,
        anchor ? rows[at + 7] : mapped,
        factor * rows[at + 1],
        rows[at + 2],
        rows[at + 3],
      );
    }
  });
}

/** Each range's column, with its anchor: an id, or the column that holds one. Its label may name the antenna too. */
function rangeColumns(
  table: Table,
  rig: Rig,
  { fields = {}, key, warn }: RangeOptions,
): [anchor: string | Column, Column, antenna?: string][] {
  const { range, anchor } = fields;
  if (Array.isArray(anchor)) {
    if (!Array.isArray(range) || range.length !== anchor.length)
      throw new InputError(`${key}.fields: anchor is a list, so range must be a list of the same length`);
    return anchor.map((id, at) => [table.given("anchor", id), table.given("range", range[at])]);
  }
  if (typeof range === "object")
    return anchorsOfList(range, rig, key).map(([id, field]) => [id, table.given("range", field)]);
  const time = table.timeColumn(fields.time);
  const others = table.columns.filter((column) => column !== time && column.key !== "");
  const hasAntenna = fields.antenna !== undefined || table.hasAny([...TAG_NAMES, ...ANTENNA_NAMES]);
  const pairs = hasAntenna ? [] : pairColumns(table.name, others, rig, key);
  const found = pairs.length > 0 ? pairs : anchorColumns(table.name, others, rig, key);
  const wide = hasAntenna || rig.antennas.length === 1 ? `time,${rig.anchors.slice(0, 4).join(",")}` : pairHeader(rig);
  if (found.length === 0) throw table.missing("range", HEADER, wide);
  const absent = rig.anchors.filter((id) => !found.some(([other]) => other === id));
  if (absent.length > 0) warn?.(`${table.name}: no column is named after anchor ${absent.join(", ")}`);
  return found;
}

function severalRangesARow(table: Table, rig: Rig, options: RangeOptions): RangeStream {
  const { fields = {}, unit } = options;
  const found = rangeColumns(table, rig, options);
  const numbers = found.map(([, column]) => column);
  const anchors = found.map(([id]) => (typeof id === "string" ? table.ids.indexOf(id) : undefined));
  const factors = numbers.map((column) => table.factor(column, LENGTH_UNITS, "unit", unit));
  // An id beside a list of ranges is the tag's own.
  const own = found.map(([, , id]) => (id === undefined ? undefined : table.ids.indexOf(id)));
  const [antenna, port] =
    own[0] === undefined ? antennaColumns(table, fields.antenna, rig, [...TAG_NAMES, named("id")]) : [];
  const ids = [antenna, port, ...found.flatMap(([id]) => (typeof id === "string" ? [] : id))];
  const raw = table.select({ time: { field: fields.time, cadence: CADENCE }, numbers, ids });
  return rangeStream(table, raw, rig, (rows, out) => {
    for (let at = 0; at < rows.length; at += raw.width) {
      const idsAt = at + numbers.length + 1;
      const near = antenna ? rows[idsAt] : -1;
      const nearPort = port ? rows[idsAt + 1] : -1;
      for (let index = 0; index < numbers.length; index++) {
        const range = factors[index] * rows[at + 1 + index];
        const anchor = anchors[index] ?? rows[idsAt + 2 + index];
        if (isHeard(range)) out.add(rows[at], own[index] ?? near, nearPort, anchor, range, NaN, NaN);
      }
    }
  });
}

export async function openRangeTable(source: ByteSource, rig: Rig, options: RangeOptions = {}): Promise<RangeStream> {
  const { range: field, anchor } = options.fields ?? {};
  const given = Object.values(options.fields ?? {}).flatMap((one) =>
    typeof one === "object" ? Object.values(one) : one,
  );
  const isListed = typeof field === "object" || Array.isArray(anchor);
  const names = [...NAMES, LISTED_NAME, ...namesOf([...given, ...rig.anchors])];
  const request = { ...options, anchors: rig.anchors };
  const table = await openTable(source, names, request, isListed ? "other" : "ranges");
  const range = isListed ? undefined : table.find("range", field, DISTANCE_NAMES);
  if (!range || Array.isArray(anchor)) return severalRangesARow(table, rig, options);
  return oneRangeARow(
    table,
    range,
    options.part ? undefined : table.find("anchor", anchor, ANCHOR_NAMES),
    rig,
    options,
  );
}
