import { RangeRows, knownAs, type Rig } from "../links";
import type { ByteSource } from "../source";
import { RANGE_WIDTH, type RangeStream, type Stream } from "../stream";
import { LENGTH_UNITS, type LengthUnit } from "../units";
import { keyOf, named, type Column } from "./columns";
import { namesOf, openTable, type Field, type Table, type TableOptions } from "./table";
import { TIME_NAMES, type Cadence } from "./time";

export interface RangeFields {
  time?: Field;
  /** Two fields are joined by a dot. */
  antenna?: Field | Field[];
  anchor?: Field;
  range?: Field;
  snr?: Field;
  leadingEdge?: Field;
  /** A range is stale, and is passed over, where this is zero. */
  valid?: Field;
}

export interface RangeOptions extends TableOptions {
  fields?: RangeFields;
  unit?: LengthUnit;
}

export const DISTANCE_NAMES = [named("range"), named("distance|dist|dis"), named("d|r|measuredrange|rawrange")];
export const TAG_NAMES = [named("tag(id)?|requester(id)?"), named("from(id)?|source(id)?|src|initiator(id)?")];
export const ANTENNA_NAMES = [named("ant(enna)?(id)?")];
export const ANCHOR_NAMES = [
  named("anchor(id|name)?|beacon(id)?|responder(id)?"),
  named("to(id)?|target(id)?|dst|dest"),
  named("id"),
];
const SNR_NAMES = [named("snr(db)?")];
const EDGE_NAMES = [named("leadingedge(quality)?")];
const NAMES = [TIME_NAMES, DISTANCE_NAMES, TAG_NAMES, ANTENNA_NAMES, ANCHOR_NAMES, SNR_NAMES, EDGE_NAMES].flat();
const HEADER = "time,antenna,anchor,range";
const CADENCE: Cadence = [4e-4, 2];

/** The columns of the antenna's id: none on a rig with one antenna, and two where a radio has several ports. */
function antennaColumns(table: Table, field: RangeFields["antenna"], rig: Rig): (Column | undefined)[] {
  if (field !== undefined) return [field].flat().map((part) => table.find("antenna", part, []));
  if (rig.antennas.length === 1) return [];
  const [tag, antenna] = [TAG_NAMES, ANTENNA_NAMES].map((names) => table.find("antenna", undefined, names));
  if (tag && antenna && rig.antennas.some((id) => id.includes("."))) return [tag, antenna];
  if (tag || antenna) return [antenna ?? tag];
  throw table.missing("antenna", HEADER);
}

/** The anchor that a column is named after: "100", "range_100" or "Anchor 100 [mm]". */
function anchorOf(column: Column, rig: Rig): string | undefined {
  const asWritten = knownAs(column.label, rig.anchors);
  if (asWritten !== undefined) return asWritten;
  const keys = rig.anchors.map(keyOf);
  for (const key of [column.key, column.stem]) {
    const bare = key.replace(/^(range|distance|dist|dis)(to)?|(range|distance|dist)$/, "");
    for (const name of [key, bare, bare.replace(/^(anchor|beacon|an|a|d|r)/, "")]) {
      const found = knownAs(name, keys);
      if (found !== undefined) return rig.anchors[keys.indexOf(found)];
    }
  }
  return undefined;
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

function oneRangeARow(table: Table, range: Column, rig: Rig, { fields = {}, unit }: RangeOptions): RangeStream {
  const anchor = table.find("anchor", fields.anchor, ANCHOR_NAMES);
  if (!anchor) throw table.missing("anchor", HEADER);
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
      out.add(rows[at], near, nearPort, rows[at + 7], factor * rows[at + 1], rows[at + 2], rows[at + 3]);
    }
  });
}

function oneColumnAnAnchor(table: Table, rig: Rig, { fields = {}, unit, warn }: RangeOptions): RangeStream {
  const time = table.timeColumn(fields.time);
  const numbers = table.columns.filter((column) => column !== time && anchorOf(column, rig) !== undefined);
  if (numbers.length === 0) throw table.missing("range", HEADER, `time,${rig.anchors.slice(0, 4).join(",")}`);
  const ids = numbers.map((column) => anchorOf(column, rig) ?? "");
  const absent = rig.anchors.filter((id) => !ids.includes(id));
  if (absent.length > 0) warn?.(`${table.name}: no column is named after anchor ${absent.join(", ")}`);
  const anchors = ids.map((id) => table.ids.indexOf(id));
  const factors = numbers.map((column) => table.factor(column, LENGTH_UNITS, "unit", unit));
  const [antenna, port] = antennaColumns(table, fields.antenna, rig);
  const raw = table.select({ time: { field: fields.time, cadence: CADENCE }, numbers, ids: [antenna, port] });
  return rangeStream(table, raw, rig, (rows, out) => {
    for (let at = 0; at < rows.length; at += raw.width) {
      const near = antenna ? rows[at + anchors.length + 1] : -1;
      const nearPort = port ? rows[at + anchors.length + 2] : -1;
      for (let index = 0; index < anchors.length; index++) {
        const range = factors[index] * rows[at + 1 + index];
        // An empty cell is an anchor that was not heard.
        if (!Number.isNaN(range)) out.add(rows[at], near, nearPort, anchors[index], range, NaN, NaN);
      }
    }
  });
}

export async function openRangeTable(source: ByteSource, rig: Rig, options: RangeOptions = {}): Promise<RangeStream> {
  const table = await openTable(
    source,
    [...NAMES, ...namesOf([...Object.values(options.fields ?? {}).flat(), ...rig.anchors])],
    options,
  );
  const range = table.find("range", options.fields?.range, DISTANCE_NAMES);
  return range ? oneRangeARow(table, range, rig, options) : oneColumnAnAnchor(table, rig, options);
}
