// What the estimator knows of a kind of sensor. ts/sensors/index.ts lists them.
import * as z from "zod/mini";
import { about, named } from "../../config/builders";
import type { CalibrationSettings } from "../../config/calibration";
import type { CommonSettings } from "../../config/schema";
import type { Vector3 } from "../../geometry/vector";
import type { Window } from "../../graph/window";
import type { AnySample, Field } from "./fields";
import type { Sensor, SensorContext } from "./sensor";
import type { Tally } from "./tally";

export const MAX_SOURCES = 8;

/** Whether the configuration always has the key, may have it, or has any number of them under names of the user's. */
export type Presence = "always" | "optional" | "named";
type Shape = z.core.$ZodLooseShape;
export type SettingsOf<Keys extends Shape> = z.output<z.ZodMiniObject<Keys, z.core.$strict>>;

export interface SensorKind<Keys extends Shape = Shape, Made extends Sensor<AnySample> = Sensor<AnySample>> {
  /** In the configuration, and in the status. */
  key: string;
  /** Of a JSON line. With "add" before it, the estimator's method. */
  type: string;
  presence: Presence;
  /** For the reference page. */
  about?: string;
  keys: Keys;
  /** A named kind's sample says in `source` which one it is from. */
  fields: readonly Field[];
  /** What the status waits for while one is silent. */
  wanted(name: string): string;
  /** For samples that have no declared fields. */
  copy?(sample: AnySample): AnySample;
  /** Whether it can find the body by itself, or follow its motion. A rig needs one or the other. */
  locates?: boolean;
  reckons?: boolean;
  /** The alert limits of a rig that has it, where they are not the usual ones. */
  bearableMetres?(config: object): number | undefined;
  /** The key of a mapping without whose entries a rig has none of this kind. */
  requires?: string;
  /** Whether the other keys call for an optional kind, whose own may then be left out. */
  isImplied?(config: object): boolean;
  /** The point of the body that the states must describe, if it needs one. */
  centre?(settings: SettingsOf<Keys>): Vector3;
  create(settings: SettingsOf<Keys>, context: SensorContext, name: string): Made;
  /** Its part of the status. `strays` counts the samples that came for a sensor which is not in the configuration. */
  report(sensors: readonly Made[], strays: Tally, leader: Window | undefined, names: readonly string[]): object;
}

/** A calibration as it is being fitted to a rig. `drop` takes out the values whose keys are affected, and says why. */
export interface CalibrationFit {
  readonly kept: CalibrationSettings;
  drop(sentence: string, isAffected: (key: string) => boolean): void;
}

/** What several kinds have in common. */
export interface KindGroup<Settings = CommonSettings> {
  keys: Shape;
  events: readonly string[];
  /** The status where the rig has none of them. */
  idleStatus(): object;
  /** What is wrong with the keys as a whole, beginning with the one to change. */
  fault(settings: Settings, kinds: readonly SensorKind[]): string | undefined;
  /** The settings, with what their calibration adds to them. */
  prepare(settings: Settings): Settings;
  /** The configured figures that its learned ones are relative to. */
  geometry(settings: Settings): Partial<CalibrationSettings>;
  /** Drops what no longer applies. Where none of it does, it says why. */
  fit(settings: Settings, calibration: CalibrationFit): string | undefined;
}

/** Keeps the exact types of what it is given, from which those of the settings follow. */
export function defineKind<Key extends string, Is extends Presence, Keys extends Shape, Made extends Sensor<AnySample>>(
  kind: SensorKind<Keys, Made> & { key: Key; presence: Is },
): SensorKind<Keys, Made> & { key: Key; presence: Is } {
  return kind;
}

export type Placed<Is extends Presence, Value> = Is extends "named"
  ? Record<string, Value>
  : Is extends "optional"
    ? Value | undefined
    : Value;

/** The schema of a kind's key. A flight file adds keys of its own to each sensor's. */
export function schemaOf(kind: SensorKind, more: Shape = {}): z.ZodMiniType {
  const one = z.strictObject({ ...more, ...kind.keys });
  if (kind.presence === "named") return z._default(named(one, MAX_SOURCES), {});
  return kind.presence === "always" ? z.prefault(one, {}) : about(kind.about ?? "", z.optional(one));
}

export interface Instance<Settings> {
  kind: SensorKind;
  /** Empty but for a named kind. */
  name: string;
  /** As a message names it: "imu", or "odometry.vins". */
  key: string;
  settings: Settings;
}

/** The sensors of one kind that a configuration or a flight file has. */
export function instancesOf<Settings = Record<string, unknown>>(
  kind: SensorKind,
  config: object,
): Instance<Settings>[] {
  const given =
    (config as Record<string, unknown>)[kind.key] ??
    (kind.isImplied?.(config) ? z.parse(schemaOf(kind), {}) : undefined);
  const required = kind.requires && (config as Record<string, unknown>)[kind.requires];
  if (given === undefined || given === null || (required && Object.keys(required).length === 0)) return [];
  if (kind.presence !== "named") return [{ kind, name: "", key: kind.key, settings: given as Settings }];
  const entries = Object.entries(given as Record<string, Settings>);
  return entries.map(([name, settings]) => ({ kind, name, key: `${kind.key}.${name}`, settings }));
}

/** The other way: the keys of a configuration that has these sensors. */
export function configOfSensors<Sensor extends Pick<Instance<unknown>, "kind" | "name">>(
  sensors: readonly Sensor[],
  settingsOf: (sensor: Sensor) => unknown,
): Record<string, unknown> {
  const config: Record<string, unknown> = {};
  for (const sensor of sensors) {
    const { kind, name } = sensor;
    const settings = settingsOf(sensor);
    config[kind.key] = kind.presence === "named" ? { ...(config[kind.key] as object), [name]: settings } : settings;
  }
  return config;
}

/** The status of an optional kind. It has its key only if it is configured, or if samples have come for it. */
export function reportOptional(key: string, status: object | undefined, strays: Tally): object {
  return status ? { [key]: status } : strays.received > 0 ? { [key]: { ...strays.report(), health: "waiting" } } : {};
}

/** The same for a named kind. Samples from a source that is not configured stand under "". */
export function reportNamed(key: string, names: readonly string[], statuses: readonly object[], strays: Tally): object {
  const entries = names.map((name, index) => [name, statuses[index]]);
  if (strays.received > 0) entries.push(["", { ...strays.report(), health: "waiting" }]);
  return entries.length > 0 ? { [key]: Object.fromEntries(entries) } : {};
}
