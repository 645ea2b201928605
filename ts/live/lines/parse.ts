// One JSON line to a sample. Only its shape is checked here: the estimator judges the values.
import type { Sample } from "../types";

type Fields = Record<string, unknown>;
const MAX_ID_LENGTH = 128;

class Malformed {
  constructor(readonly reason: string) {}
}

function refuse(key: string, wanted: string): never {
  throw new Malformed(`"${key}" must be ${wanted}`);
}

export const isObject = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Undefined for what is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** JSON has no NaN, and its writers put null in its place. */
function number(value: unknown, key: string, wanted = "a number"): number {
  return typeof value === "number" ? value : value === null ? NaN : refuse(key, wanted);
}

function vector(value: unknown, key: string): number[] {
  const wanted = "three numbers, [x, y, z]";
  if (!Array.isArray(value) || value.length !== 3) refuse(key, wanted);
  return value.map((part) => number(part, key, wanted));
}

function id(value: unknown, key: string): string {
  if (typeof value === "number") return String(value);
  return typeof value === "string" && value.length <= MAX_ID_LENGTH ? value : refuse(key, "a short text or a number");
}

function sampleOf(fields: Fields): Sample | undefined {
  const { type, time } = fields;
  switch (type) {
    case "imu":
      return {
        type,
        time: number(time, "time"),
        gyro: vector(fields.gyro, "gyro"),
        accel: vector(fields.accel, "accel"),
      };
    case "range": {
      const { antenna, anchor, range, snr, leadingEdge } = fields;
      return {
        type,
        time: number(time, "time"),
        antenna: antenna === undefined ? undefined : id(antenna, "antenna"),
        anchor: id(anchor, "anchor"),
        range: number(range, "range"),
        snr: snr === undefined ? undefined : number(snr, "snr"),
        leadingEdge: leadingEdge === undefined ? undefined : number(leadingEdge, "leadingEdge"),
      };
    }
    case "odometry": {
      const given = isObject(fields.orientation) ? fields.orientation : {};
      const part = (name: string): number => number(given[name], "orientation", "an object of w, x, y and z");
      return {
        type,
        time: number(time, "time"),
        source: id(fields.source, "source"),
        position: vector(fields.position, "position"),
        orientation: { w: part("w"), x: part("x"), y: part("y"), z: part("z") },
      };
    }
    // A recording's first line, so that a recording can be piped in.
    case "flight":
      return undefined;
    default:
      return refuse("type", '"imu", "range" or "odometry"');
  }
}

/** The sample, or what is wrong with the line. Undefined for a line that is not meant to hold one. */
export function parseLine(line: string): Sample | string | undefined {
  const text = line.trim();
  if (text === "") return undefined;
  const fields = parseJson(text);
  if (!isObject(fields)) return "it must be one JSON object";
  try {
    return sampleOf(fields);
  } catch (error) {
    if (error instanceof Malformed) return error.reason;
    throw error;
  }
}
