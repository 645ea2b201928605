// The whole configuration: the common keys, and one for each kind of sensor.
import * as z from "zod/mini";
import { explain } from "../config/explain";
import { type CommonSettings, generalShape, siteShape } from "../config/schema";
import { InputError } from "../errors";
import { KINDS, type SensorSettings } from "../sensors";
import { type Instance, instancesOf, schemaOf } from "../sensors/contract/kind";
import type { Placed } from "../sensors/radio/places";

export const configSchema = z.strictObject({
  ...siteShape,
  ...Object.fromEntries(KINDS.map((kind) => [kind.key, schemaOf(kind)])),
  ...generalShape,
});

/** A valid configuration with every default filled in. */
export type Settings = CommonSettings & SensorSettings;

export type PlacedSettings = Placed<Settings>;

export function parseConfig(config: unknown): Settings {
  const result = configSchema.safeParse(config);
  if (result.success) return result.data as Settings;
  throw new InputError(explain(configSchema, config, result.error.issues).message);
}

/** Every sensor that a configuration or a flight file has. */
export const sensorsIn = <Keys = Record<string, unknown>>(config: object): Instance<Keys>[] =>
  KINDS.flatMap((kind) => instancesOf<Keys>(kind, config));
