// What a kind's sample holds besides its time. Tables, messages, JSON lines, recordings and the worker all follow this.

export type FieldType = "number" | "vector" | "quaternion" | "id";

export interface Field {
  name: string;
  type: FieldType;
  isOptional?: boolean;
  /** Where a sample comes in several forms: the one that has this field. */
  form?: string;
}

/** A sample of any kind, for code that knows it only by its fields. */
export type AnySample = { time: number };
export type Parts = Record<string, unknown>;

export const partsOf = (sample: unknown): Parts => (sample ?? {}) as Parts;

function leaf(value: unknown): unknown {
  const kind = typeof value;
  return value && (kind === "object" || kind === "function" || kind === "symbol") ? NaN : value;
}

function copyField(value: unknown, type: FieldType): unknown {
  if (type === "number" || type === "id" || typeof value !== "object" || !value) return leaf(value);
  const parts = value as Parts;
  return type === "vector"
    ? [leaf(parts[0]), leaf(parts[1]), leaf(parts[2])]
    : { w: leaf(parts.w), x: leaf(parts.x), y: leaf(parts.y), z: leaf(parts.z) };
}

/** A copy that can be kept or posted. A bad sample stays bad, for the estimator to count, but cannot throw. */
export function copySample<Sample extends AnySample>(fields: readonly Field[], sample: Sample): Sample {
  const given = partsOf(sample);
  const copy: Parts = { time: leaf(given.time) };
  for (const { name, type } of fields) if (given[name] !== undefined) copy[name] = copyField(given[name], type);
  return copy as Sample;
}
