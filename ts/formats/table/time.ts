// Finds the unit of a table's stamps.
import { InputError } from "../../errors";
import type { Warn } from "../source";
import { TIME_SHIFTS, type TimeUnit } from "../units";
import { quoted } from "../wording";
import { named, type Column } from "./columns";

/** Best first: a header's stamp is when the sample was taken, and the time beside it when it was received. */
export const TIME_NAMES = [
  named("headerstamp(secs?)?"),
  named("timestamp|stamp|time|t|ts"),
  named("(unix|epoch|ros|gps|utc|sys|system|sensor|date|elapsed|up)time(stamp)?|time(utc|unix)|date|epoch"),
  named("secs?|seconds|millis|micros"),
  named("sampletimefine|ticks?|timeofday"),
];
/** The ticks a second of counters that are known by name: Xsens's. */
export const TICK_RATES = new Map([["sampletimefine", 10_000]]);

/** What a table leaves for the flight's other streams to settle. */
export interface ClockNotes {
  isUnitInDoubt?: boolean;
  isTimeOfDay?: boolean;
}

/** The least and the most seconds that a kind of sensor leaves between its stamps. */
export type Cadence = readonly [least: number, most: number];

const UNITS = Object.keys(TIME_SHIFTS) as TimeUnit[];
/** From 1989 to 2103. */
const UNIX_SECONDS = [6e8, 4.2e9];

const isTimeUnit = (unit: string): unit is TimeUnit => Object.hasOwn(TIME_SHIFTS, unit);
const inSeconds = (stamp: number, unit: TimeUnit): number => stamp / 10 ** TIME_SHIFTS[unit];

/** The mean step between different stamps, without the extremes, which may be wild. NaN with only one stamp. */
function typicalStep(sorted: number[]): number {
  const trim = Math.floor(sorted.length / 8);
  return (sorted[sorted.length - 1 - trim] - sorted[trim]) / (sorted.length - 1 - 2 * trim);
}

export interface TimeClues {
  name: string;
  column: Column;
  stamps: number[];
  cadence: Cadence;
  /** How the user can give the unit. */
  cure: string;
  warn: Warn;
  /** Given these, a unit that only the steps would tell is noted as in doubt, and not guessed. */
  notes?: ClockNotes;
}

export function findTimeUnit({ name, column, stamps, cadence, cure, warn, notes }: TimeClues): TimeUnit {
  const sorted = [...new Set(stamps)].sort((a, b) => a - b);
  const middle = sorted[sorted.length >> 1];
  const step = typicalStep(sorted);
  // An uptime in a fine unit can be as large as a date in a coarse one, but its steps are then far too long.
  const unix = UNITS.find((unit) => {
    const seconds = inSeconds(middle, unit);
    return seconds > UNIX_SECONDS[0] && seconds < UNIX_SECONDS[1] && !(inSeconds(step, unit) > 2 * cadence[1]);
  });
  const fitting = UNITS.filter((unit) => inSeconds(step, unit) >= cadence[0] && inSeconds(step, unit) <= cadence[1]);

  const stated = column.unit ?? { millis: "ms", micros: "us" }[column.key];
  if (stated !== undefined) {
    if (!isTimeUnit(stated)) throw new InputError(`${name}: ${quoted(stated)} is not s, ms, us or ns. ${cure}`);
    if (!unix || unix === stated || !fitting.includes(unix) || fitting.includes(stated)) return stated;
    throw new InputError(`${name}: the header says ${stated}, but the stamps look like Unix time in ${unix}. ${cure}`);
  }
  if (unix) return unix;
  // `rostopic echo -p` writes nanoseconds, on a simulated clock too.
  if (column.label.startsWith("field.") && sorted.every(Number.isInteger)) return "ns";
  if (!(step >= 1) || (fitting[0] === "s" && (fitting.length === 1 || !column.label))) return "s";
  if (notes) {
    notes.isUnitInDoubt = true;
    return "s";
  }
  const apart = `the stamps are about ${Number(step.toPrecision(3))} apart`;
  if (fitting.length !== 1) {
    throw new InputError(
      `${name}: ${apart}, which could be ${(fitting.length ? fitting : UNITS).join(" or ")}. ${cure}`,
    );
  }
  warn(`${name}: ${apart}, so they are read as ${fitting[0]}. ${cure}`);
  return fitting[0];
}
