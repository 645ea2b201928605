// One JSON line to a sample or a command. Only its shape is checked here: the estimator judges the values.
import { InputError } from "../errors";
import { parseStartHint } from "../estimator/options";
import { kindOfType, type Sample } from "../estimator/sample";
import { KINDS } from "../sensors";
import type { FieldType, Parts } from "../sensors/contract/fields";
import type { Command, Query } from "./commands";

const MAX_ID_LENGTH = 128;
const MAX_DEPTH = 16;
const TEXT_OR_NOT_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"?|\b(?:NaN|Infinity)\b/g;

class Malformed {
  constructor(readonly reason: string) {}
}

function refuse(key: string, wanted: string): never {
  throw new Malformed(`"${key}" must be ${wanted}`);
}

export const isObject = (value: unknown): value is Parts =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Undefined for what is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // Python writes these bare. Infinity is what a rangefinder with no echo reads.
    const mended = text.replace(TEXT_OR_NOT_FINITE, (found) =>
      found === "NaN" ? "null" : found === "Infinity" ? "1e999" : found,
    );
    return mended === text ? undefined : parseJson(mended);
  }
}

/** An infinity becomes the largest number, since null would be read back as NaN. */
export function lineOf(sample: { type: string }): string {
  const line = JSON.stringify(sample);
  const finite = (_: string, value: unknown): unknown =>
    value === Infinity || value === -Infinity ? Math.sign(value) * Number.MAX_VALUE : value;
  return line.includes("null") ? JSON.stringify(sample, finite) : line;
}

/** JSON has no NaN, and its writers put null in its place. */
function number(value: unknown, key: string, wanted = "a number"): number {
  return typeof value === "number" ? value : value === null ? NaN : refuse(key, wanted);
}

const PARSERS: Record<FieldType, (value: unknown, key: string) => unknown> = {
  number,
  vector(value, key) {
    const wanted = "three numbers, [x, y, z]";
    if (!Array.isArray(value) || value.length !== 3) refuse(key, wanted);
    return value.map((part) => number(part, key, wanted));
  },
  numbers: (value, key) =>
    Array.isArray(value) ? value.map((part) => number(part, key, "numbers")) : number(value, key),
  quaternion(value, key) {
    const given = isObject(value) ? value : {};
    const part = (name: string): number => number(given[name], key, "an object of w, x, y and z");
    return { w: part("w"), x: part("x"), y: part("y"), z: part("z") };
  },
  id(value, key) {
    if (typeof value === "number") return String(value);
    return typeof value === "string" && value.length <= MAX_ID_LENGTH ? value : refuse(key, "a short text or a number");
  },
};

/** A field of a user's own sensor. In its residual's arithmetic a null would pass for zero. */
function ownValue(value: unknown, key: string, depth = 0): unknown {
  if (typeof value !== "object") return value;
  if (value === null) return NaN;
  if (depth === MAX_DEPTH) refuse(key, `nested at most ${MAX_DEPTH} deep`);
  if (Array.isArray(value)) return value.map((part) => ownValue(part, key, depth + 1));
  return Object.fromEntries(
    Object.entries(value).map(([name, part]) => [name, ownValue(part, key || name, depth + 1)]),
  );
}

/** It acts as it comes, so any time is ignored. */
function commandOf(given: Parts): Command {
  if (given.type === "reset") {
    const near = Object.entries(given).filter(([key]) => key !== "type" && key !== "time");
    return { type: "reset", ...parseStartHint(Object.fromEntries(near)) };
  }
  const isOn = typeof given.isOn === "boolean" ? given.isOn : refuse("isOn", "true or false");
  return { type: "enable", name: PARSERS.id(given.name, "name") as string, isOn };
}

function refuseType(own: readonly string[]): never {
  const types = [...KINDS.map(({ type }) => type), ...own, "reset", "enable", "getPose"].map((type) => `"${type}"`);
  refuse("type", `${types.join(", ")} or the name of a sensor that --sensor gives`);
}

function inputOf(given: Parts, own: readonly string[], arrival?: number): Sample | Command | Query | undefined {
  // A recording's other lines, so that a recording can be piped in.
  if (given.type === "flight" || given.type === "sent" || given.type === "unsent") return undefined;
  if (given.type === "reset" || given.type === "enable") return commandOf(given);
  // Its asker waits for an answer, so no field of it is a reason to refuse it.
  if (given.type === "getPose")
    return { type: "getPose", id: typeof given.id === "number" || typeof given.id === "string" ? given.id : undefined };
  const { fields } = kindOfType(given.type) ?? (own.includes(given.type as string) ? {} : refuseType(own));
  const sample: Parts = { type: given.type, time: number(given.time === undefined ? arrival : given.time, "time") };
  if (!fields) return { ...sample, ...(ownValue(given, "") as Parts) } as unknown as Sample;
  const formed = fields.filter(({ form }) => form);
  const named = formed.filter(({ name }) => given[name] !== undefined);
  const form = (named.find(({ name }) => given[name] !== null) ?? named[0] ?? formed[0])?.form;
  for (const field of fields) {
    const { name } = field;
    const isLeftOut = (field.form && field.form !== form) || (field.isOptional && given[name] === undefined);
    if (!isLeftOut) sample[name] = PARSERS[field.type](given[name], name);
  }
  return sample as unknown as Sample;
}

/**
 * The sample, the command or the query, or what is wrong with the line. Undefined for a line that is not meant to hold one.
 * `arrival` stands in for a time that is left out. `own` names the user's sensors, whose samples have that `type`.
 */
export function parseLine(
  line: string,
  arrival?: number,
  own: readonly string[] = [],
): Sample | Command | Query | string | undefined {
  const text = line.trim();
  if (text === "") return undefined;
  const given = parseJson(text);
  if (!isObject(given)) return "it must be one JSON object";
  try {
    return inputOf(given, own, arrival);
  } catch (error) {
    if (error instanceof Malformed) return error.reason;
    if (error instanceof InputError) return error.message.replace(/\.$/, "");
    throw error;
  }
}
