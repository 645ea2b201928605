// Samples as rows of numbers: the time, and then the kind's fields in their order. A vector is x, y, z and a quaternion
// w, x, y, z. An id indexes the stream's `ids`, and what is not given is NaN. A named sensor's source is no part of it.
import type { RowBuffer } from "../../formats/stream";
import type { IdTable } from "../../formats/table/ids";
import type { Quaternion } from "../../geometry/quaternion";
import { type AnySample, type Field, type Parts, partsOf } from "../contract/fields";
import type { SensorKind } from "../contract/kind";

const SIZES = { number: 1, id: 1, vector: 3, quaternion: 4, numbers: 1 };

export const rowFields = ({ fields, presence }: SensorKind): Field[] =>
  fields.filter(({ name }) => presence !== "named" || name !== "source");

export const rowWidth = (kind: SensorKind): number => rowFields(kind).reduce((sum, { type }) => sum + SIZES[type], 1);

/** Where a row has its ids. */
export function idSlots(kind: SensorKind): number[] {
  const types = rowFields(kind).flatMap(({ type }) => Array<string>(SIZES[type]).fill(type));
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
      offset: (next += SIZES[field.type]) - SIZES[field.type],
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
  const setters = fields.map(({ name, type, isOptional, offset }): ((rows: Float64Array, at: number) => void) => {
    if (type === "vector") {
      const vector = (sample[name] = new Float64Array(3));
      return (rows, at) => {
        for (let axis = 0; axis < 3; axis++) vector[axis] = rows[at + offset + axis];
      };
    }
    if (type === "quaternion") {
      const q = (sample[name] = { w: 0, x: 0, y: 0, z: 0 });
      return (rows, at) => void ([q.w, q.x, q.y, q.z] = rows.subarray(at + offset, at + offset + 4));
    }
    if (type === "id") return (rows, at) => (sample[name] = ids[rows[at + offset]]);
    return (rows, at) => (sample[name] = isOptional && Number.isNaN(rows[at + offset]) ? undefined : rows[at + offset]);
  });
  return (rows, at) => {
    sample.time = rows[at];
    for (const set of setters) set(rows, at);
    return sample;
  };
}

export function appendRow(kind: SensorKind, sample: AnySample, ids: IdTable, out: RowBuffer): void {
  const cells = rowFields(kind).flatMap(({ name, type }) => {
    const value = partsOf(sample)[name];
    if (value === undefined) return Array<number>(SIZES[type]).fill(NaN);
    if (type === "id") return ids.indexOf(String(value));
    const { w, x, y, z } = value as Quaternion;
    return type === "quaternion" ? [w, x, y, z] : type === "vector" ? Array.from(value as number[]) : (value as number);
  });
  out.append([sample.time, ...cells]);
}
