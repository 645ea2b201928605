// The readers of a kind whose sample is a few numbers and ids, from what each one is called in tables and in messages.
import { knownAs, type Rig } from "../../formats/links";
import { entryOf, type Getter, getterOf, isList, noField, numberOf, resolvePath } from "../../formats/ros/paths";
import { fieldNamed, unitOfField } from "../../formats/ros/shapes";
import type { MessageReader } from "../../formats/ros/types";
import type { ByteSource } from "../../formats/source";
import { converted, RowBuffer, type SampleStream } from "../../formats/stream";
import { IdTable } from "../../formats/table/ids";
import { type Field as Place, namesOf, openTable, type TableOptions } from "../../formats/table/table";
import { type Cadence, TIME_NAMES } from "../../formats/table/time";
import { partsOf } from "../contract/fields";
import type { SensorKind } from "../contract/kind";
import { rowFields, rowWidth } from "./rows";

export interface PlainField {
  /** Of its column, or of its field in a message, best first. */
  names: RegExp[];
  /** Its paths in the standard messages, which come before its names. */
  paths?: string[];
  /** Whether a file may lack it. */
  isOptional?: boolean;
  /** The flight file's key that gives its unit, and the factors to SI. */
  unit?: { key: string; factors: Record<string, number> };
  /** For an id: which of the rig's it is among. */
  among?: keyof Rig;
}

export interface PlainFormat {
  kind: SensorKind;
  /** Those that would be understood: one for each form of the sample. */
  headers: string[];
  cadence: Cadence;
  /** A vector has one for each axis. */
  fields: Record<string, PlainField | PlainField[]>;
  /** For a kind with one number: the names of the least and the most that it can be. What is not between becomes 0. */
  limits?: [least: RegExp, most: RegExp];
}

export type PlainOptions = TableOptions & { fields?: Record<string, Place | Place[] | undefined> };

/** One number or id of a row. `place` is where the user says that it is. */
type Slot = PlainField & { name: string; form?: string; isGiven: boolean; place?: Place };

const slotsOf = ({ kind, fields }: PlainFormat, { fields: given = {} }: PlainOptions): Slot[] =>
  rowFields(kind).flatMap(({ name, form }) =>
    [fields[name]].flat().map((spec, axis) => ({
      ...spec,
      name,
      form,
      isGiven: given[name] !== undefined,
      place: [given[name]].flat()[axis],
    })),
  );

/**
 * Where each field is, or undefined for those that are not read. Of several forms, the one that the user has named a
 * field of is read, and else the first that is all there.
 */
function locate<Found>(
  slots: Slot[],
  rig: Rig,
  find: (slot: Slot) => Found | undefined,
  missing: (name: string) => Error,
): (Found | undefined)[] {
  const forms = slots.flatMap(({ form }) => form ?? []);
  const isWhole = (one: string): boolean => slots.every((slot) => slot.form !== one || find(slot) !== undefined);
  const chosen = slots.find(({ form, isGiven }) => form && isGiven)?.form ?? forms.find(isWhole) ?? forms[0];
  return slots.map((slot) => {
    const { name, form, isGiven, place, isOptional } = slot;
    // The only antenna needs no name.
    const isImplied = name === "antenna" && rig.antennas.length === 1 && !isGiven;
    if (isImplied || (form && form !== chosen) || (isGiven && place === undefined)) return undefined;
    const found = find(slot);
    if (found === undefined && !isOptional) throw missing(name);
    return found;
  });
}

const chosenUnit = (options: object, { unit }: PlainField): string | undefined =>
  unit && (partsOf(options)[unit.key] as string | undefined);

/** Limits that are absent, or were never filled in, say nothing. */
const limited = (value: number, least: number, most: number): number =>
  most > least && (value <= least || value >= most) ? 0 : value;

/** The index in `ids` of an id as the rig has it. */
function indexer(ids: IdTable, known: readonly string[]): (written: string) => number {
  const indices = new Map<string, number>();
  return (written) => {
    if (!indices.has(written)) indices.set(written, ids.indexOf(knownAs(written, known) ?? written));
    return indices.get(written) ?? NaN;
  };
}

export async function openPlainTable(
  format: PlainFormat,
  source: ByteSource,
  options: PlainOptions,
  rig: Rig,
): Promise<SampleStream> {
  const { fields: given = {} } = options;
  const { headers, limits = [] } = format;
  const specs = slotsOf(format, options);
  const known = [
    ...TIME_NAMES,
    ...specs.flatMap(({ names }) => names),
    ...limits,
    ...namesOf(Object.values(given).flat()),
  ];
  const table = await openTable(source, known, options);
  // With no header, the columns are in the order of the only usual one that has as many.
  const alike = headers
    .map((header) => header.replaceAll("_", "").split(","))
    .filter(({ length }) => length === table.columns.length);
  const usual = !table.hasHeader && alike.length === 1 ? alike[0] : [];
  const placeOf = (names: RegExp[]): number | undefined =>
    1 + usual.findIndex((label) => names.some((name) => name.test(label))) || undefined;
  const columns = locate(
    specs,
    rig,
    ({ name, place, names }) => table.find(name, place ?? placeOf(names), names),
    (name) => table.missing(name, ...headers),
  );
  const limitColumns = limits.map((name) => table.find("limit", undefined, [name]));
  const numbers = [...columns.map((column, i) => (specs[i].among ? undefined : column)), ...limitColumns];
  const raw = table.select({
    time: { field: [given.time].flat()[0], cadence: format.cadence },
    numbers,
    ids: columns.map((column, i) => (specs[i].among ? column : undefined)),
  });
  const ids = new IdTable(table.name);
  const cells = specs.map((spec, i): ((rows: Float64Array, at: number) => number) => {
    const { among, unit } = spec;
    if (!columns[i]) return () => NaN;
    if (among) {
      const indexOf = indexer(ids, rig[among]);
      return (rows, at) => indexOf(table.ids.ids[rows[at + 1 + numbers.length + i]] ?? "");
    }
    const factor = unit ? table.factor(columns[i], unit.factors, unit.key, chosenUnit(options, spec)) : 1;
    if (limits.length === 0) return (rows, at) => factor * rows[at + 1 + i];
    const [least, most] = limitColumns.map((column) =>
      unit && column?.unit ? table.factor(column, unit.factors, unit.key) : factor,
    );
    const first = 1 + specs.length;
    return (rows, at) => limited(factor * rows[at + 1 + i], least * rows[at + first], most * rows[at + first + 1]);
  });
  const stream = converted(raw, rowWidth(format.kind), (rows, at) => [
    rows[at],
    ...cells.map((cell) => cell(rows, at)),
  ]);
  return { ...stream, ids: ids.ids };
}

export function plainMessages(format: PlainFormat, options: PlainOptions, rig: Rig): MessageReader {
  const { key } = options;
  const specs = slotsOf(format, options);
  const [rows, ids] = [new RowBuffer(), new IdTable(key ?? "the topic")];
  const prepare: MessageReader["prepare"] = (paths) => {
    const pathOf = ({ name, place, names, paths: standard }: Slot): string | undefined =>
      place === undefined
        ? (standard?.find((path) => paths.includes(path)) ?? fieldNamed(paths, names))
        : resolvePath(paths, place, `${key}.fields.${name}`);
    const found = locate(specs, rig, pathOf, (name) => noField(paths, name, key));
    const getters = found.map((path): Getter => (path === undefined ? () => undefined : getterOf(path)));
    const limitPaths = format.limits?.flatMap((name) => fieldNamed(paths, [name]) ?? []) ?? [];
    const [least, most] = limitPaths.map(getterOf);
    const cells = specs.map((spec, i): ((value: unknown, message: unknown) => number) => {
      const [{ among, unit }, path] = [spec, found[i]];
      if (path === undefined) return () => NaN;
      if (among) {
        const indexOf = indexer(ids, rig[among]);
        return (value) => indexOf(String(value).trim());
      }
      const factor = unit?.factors[chosenUnit(options, spec) ?? unitOfField(path) ?? ""] ?? 1;
      if (!most) return (value) => factor * numberOf(value);
      // rosbridge sends null for the infinities that mark a reading as out of range.
      return (value, message) =>
        value === null ? 0 : factor * limited(numberOf(value), numberOf(least(message)), numberOf(most(message)));
    });
    return (message, timeAt) => {
      const values = getters.map((get) => get(message));
      const count = values.find(isList)?.length ?? 1;
      for (let entry = 0; entry < count; entry++) {
        rows.append([timeAt(entry), ...cells.map((cell, i) => cell(entryOf(values[i], entry), message))]);
      }
    };
  };
  return { width: rowWidth(format.kind), rows, ids: ids.ids, prepare };
}
