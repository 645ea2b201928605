// What a kind's sample holds besides its time. Tables, messages, JSON lines, recordings and the worker all follow this.

export type FieldType = "number" | "vector" | "quaternion" | "id" | "numbers";

export interface Field {
  name: string;
  type: FieldType;
  /** Of `numbers`, which may be one number or a list: the most that it has. */
  size?: number;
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

function copyField(value: unknown, { type, size = 0 }: Field): unknown {
  if (type === "number" || type === "id" || typeof value !== "object" || !value) return leaf(value);
  const parts = value as Parts;
  if (type === "numbers")
    return Array.from({ length: Math.min(size + 1, Number(leaf(parts.length))) }, (_, i) => leaf(parts[i]));
  return type === "vector"
    ? [leaf(parts[0]), leaf(parts[1]), leaf(parts[2])]
    : { w: leaf(parts.w), x: leaf(parts.x), y: leaf(parts.y), z: leaf(parts.z) };
}

/** A copy that can be kept or posted. A bad sample stays bad, for the estimator to count, but cannot throw. */
export function copySample<Sample extends AnySample>(fields: readonly Field[], sample: Sample): Sample {
  const given = partsOf(sample);
  const copy: Parts = { time: leaf(given.time) };
  for (const field of fields)
    if (given[field.name] !== undefined) copy[field.name] = copyField(given[field.name], field);
  return copy as Sample;
}
