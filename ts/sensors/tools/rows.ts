// Samples as rows of numbers: the time, and then the kind's fields in their order. A vector is x, y, z and a quaternion
// w, x, y, z. An id indexes the stream's `ids`, and what is not given is NaN. A named sensor's source is no part of it.
// `numbers` are their count, and then room for the most that there can be.
import type { RowBuffer } from "../../formats/stream";
import type { IdTable } from "../../formats/table/ids";
import { type AnySample, type Field, type Parts, partsOf } from "../contract/fields";
import type { SensorKind } from "../contract/kind";

const SIZES = { number: 1, id: 1, vector: 3, quaternion: 4, numbers: 1 };
/** The count of a number that is in no list. */
const LONE = -1;

const slotsOf = ({ type, size = 0 }: Field): number => SIZES[type] + size;

export const rowFields = ({ fields, presence }: SensorKind): Field[] =>
  fields.filter(({ name }) => presence !== "named" || name !== "source");

export const rowWidth = (kind: SensorKind): number => rowFields(kind).reduce((sum, field) => sum + slotsOf(field), 1);

/** Where a row has its ids. */
export function idSlots(kind: SensorKind): number[] {
  const types = rowFields(kind).flatMap((field) => Array<string>(slotsOf(field)).fill(field.type));
  return types.flatMap((type, index) => (type === "id" ? 1 + index : []));
}

export type RowReader = (rows: Float64Array, at: number) => AnySample;

/** The sample that it gives is used again for the next row. Rows may end before the kind's last optional fields. */
export function rowReader(
  kind: SensorKind,
  name: string,
  { ids = [], width }: { ids?: readonly string[]; width: number },
): RowReader {
  let next = 1;
  const placed = rowFields(kind)
    .map((field) => ({
      ...field,
      offset: (next += slotsOf(field)) - slotsOf(field),
    }))
    .filter(({ offset }) => offset < width);
  const forms = [...new Set(placed.flatMap(({ form }) => form ?? []))];
  const readers = (forms.length ? forms : [undefined]).map((form) => {
    const own = placed.filter((field) => field.form === undefined || field.form === form);
    return { mark: own.find((field) => field.form === form)?.offset ?? 0, read: formReader(own, name, ids) };
  });
  if (readers.length === 1) return readers[0].read;
  return (rows, at) => (readers.find(({ mark }) => !Number.isNaN(rows[at + mark])) ?? readers[0]).read(rows, at);
}

function formReader(fields: (Field & { offset: number })[], source: string, ids: readonly string[]): RowReader {
  const sample: Parts & AnySample = { time: 0, ...(source && { source }) };
  const setters = fields.map(
    ({ name, type, isOptional, offset, size = 0 }): ((rows: Float64Array, at: number) => void) => {
      if (type === "vector") {
        const vector = (sample[name] = new Float64Array(3));
        return (rows, at) => {
          for (let axis = 0; axis < 3; axis++) vector[axis] = rows[at + offset + axis];
        };
      }
      if (type === "quaternion") {
        const q = (sample[name] = { w: 0, x: 0, y: 0, z: 0 });
        return (rows, at) => {
          q.w = rows[at + offset];
          q.x = rows[at + offset + 1];
          q.y = rows[at + offset + 2];
          q.z = rows[at + offset + 3];
          if (isOptional) sample[name] = isNaN(q.w) && isNaN(q.x) && isNaN(q.y) && isNaN(q.z) ? undefined : q;
        };
      }
      if (type === "numbers") return (rows, at) => (sample[name] = numbersIn(rows, at + offset, size));
      if (type === "id") return (rows, at) => (sample[name] = ids[rows[at + offset]]);
      return (rows, at) =>
        (sample[name] = isOptional && Number.isNaN(rows[at + offset]) ? undefined : rows[at + offset]);
    },
  );
  return (rows, at) => {
    sample.time = rows[at];
    for (let index = 0; index < setters.length; index++) setters[index](rows, at);
    return sample;
  };
}

/** A list that was too long stays so, for the estimator to refuse. */
function numbersIn(rows: Float64Array, at: number, size: number): number | number[] | undefined {
  if (Number.isNaN(rows[at])) return undefined;
  if (rows[at] === LONE) return rows[at + 1];
  return Array.from({ length: rows[at] }, (_, index) => (index < size ? rows[at + 1 + index] : NaN));
}

/** JSON has null for NaN, and a row would take it for zero. */
const numberOrNaN = (value: unknown): number => (typeof value === "number" ? value : NaN);

function numberCells(value: unknown, size: number): number[] {
  const isList = typeof value === "object" && value !== null;
  const list = (isList ? value : [value]) as ArrayLike<unknown>;
  const count = isList ? Math.min(list.length ?? 0, size + 1) : LONE;
  return [count, ...Array.from({ length: size }, (_, index) => numberOrNaN(list[index]))];
}

/** `ids` is needed only by a kind that has some. */
export function rowOf(kind: SensorKind, sample: AnySample & Parts, ids?: IdTable): number[] {
  const cells = rowFields(kind).flatMap((field) => {
    const { name, type, size = 0 } = field;
    const value = sample[name];
    if (value === undefined) return Array<number>(slotsOf(field)).fill(NaN);
    if (type === "id") return ids?.indexOf(String(value)) ?? NaN;
    if (type === "numbers") return numberCells(value, size);
    if (type === "number") return value as number;
    return [...(type === "vector" ? "012" : "wxyz")].map((part) => numberOrNaN(partsOf(value)[part]));
  });
  return [sample.time, ...cells];
}

export function appendRow(kind: SensorKind, sample: AnySample, ids: IdTable, out: RowBuffer): void {
  out.append(rowOf(kind, sample, ids));
}
