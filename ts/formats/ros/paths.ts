// Values inside a decoded message.
import { suggestion } from "../../config/suggest";
import { InputError } from "../../errors";
import { TIME_SHIFTS, type TimeUnit } from "../units";
import { listed, quoted } from "../wording";

/** Gives a list where its path goes through an array. */
export type Getter = (message: unknown) => unknown;

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

/** A value that is no list serves for every entry. */
export const entryOf = (value: unknown, entry: number): unknown => (isList(value) ? value[entry] : value);

const member = (value: unknown, key: string): unknown =>
  typeof value === "object" && value !== null ? (value as Record<string, unknown>)[key] : undefined;

/** `path` is such as "pose.position.x", "nodes[].dis" or "data[2]". */
export function getterOf(path: string): Getter {
  const steps = path.match(/\[\]|[^.[\]]+/g) ?? [];
  const follow = (value: unknown, first: number): unknown => {
    for (let step = first; step < steps.length; step++) {
      if (steps[step] === "[]") return isList(value) ? Array.from(value).flatMap((item) => follow(item, step + 1)) : [];
      value = member(value, steps[step]);
    }
    return value;
  };
  return (message) => follow(message, 0);
}

/** The message's own spelling of a path that the user gave, who may leave out the "[]". */
export function resolvePath(paths: readonly string[], given: string | number, setting: string): string {
  const bare = (path: string): string => path.replace(/\[[^\]]*\]/g, "");
  const found = paths.find((path) => bare(path) === bare(String(given)));
  if (!found) {
    const near = suggestion(bare(String(given)), paths.map(bare));
    const cure = near ? `Did you mean ${near}?` : `Its fields are ${listed(paths, 40)}`;
    throw new InputError(`the message has no field ${quoted(String(given))}, which ${setting} names. ${cure}`);
  }
  const typed = String(given).split(".");
  return found
    .split(".")
    .map((part, index) => (part.endsWith("[]") && /\[\d+\]$/.test(typed[index]) ? typed[index] : part))
    .join(".");
}

export const numberOf = (value: unknown): number =>
  typeof value === "number" ? value : typeof value === "bigint" || typeof value === "boolean" ? Number(value) : NaN;

/** Seconds, from a ROS time or from a number in `unit`. */
export function stampOf(value: unknown, unit: TimeUnit = "s"): number {
  if (typeof value === "object") {
    // The other names are rosbridge's, for ROS 1 and ROS 2.
    const nanos = member(value, "nsec") ?? member(value, "nsecs") ?? member(value, "nanosec");
    return numberOf(member(value, "sec") ?? member(value, "secs")) + numberOf(nanos) / 1e9;
  }
  const perSecond = 10 ** TIME_SHIFTS[unit];
  if (typeof value !== "bigint") return numberOf(value) / perSecond;
  return Number(value / BigInt(perSecond)) + Number(value % BigInt(perSecond)) / perSecond;
}

/** For a setting that the user, or else a known type, gives the fields of. */
export function gettersOf(
  paths: string[],
  fields: (string | number)[] | undefined,
  setting: string,
  key?: string,
): Getter[] {
  if (fields) return fields.map((field) => getterOf(resolvePath(paths, field, `${key}.fields.${setting}`)));
  throw noField(paths, setting, key);
}

export function noField(paths: readonly string[], setting: string, key?: string): InputError {
  const cure = `Choose another topic${key ? `, or set ${key}.fields.${setting} from ${listed(paths)}` : ""}`;
  return new InputError(`no field is known to hold the ${setting}. ${cure}`);
}
