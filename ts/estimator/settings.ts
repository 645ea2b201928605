// The whole configuration: the common keys, and one for each kind of sensor.
import * as z from "zod/mini";
import { explain } from "../config/explain";
import { type CommonSettings, generalShape } from "../config/schema";
import { InputError } from "../errors";
import { GROUPS, KINDS, type SensorSettings } from "../sensors";
import { type Instance, instancesOf, schemaOf } from "../sensors/contract/kind";

const BEARABLE_METRES = 2;

export const configSchema = z.strictObject({
  ...Object.assign({}, ...GROUPS.map(({ keys }) => keys)),
  ...Object.fromEntries(KINDS.map((kind) => [kind.key, schemaOf(kind)])),
  ...generalShape,
});

/** A valid configuration with every default filled in. */
export type Settings = CommonSettings & SensorSettings;

export function parseConfig(config: unknown): Settings {
  const result = configSchema.safeParse(config);
  if (!result.success) throw new InputError(explain(configSchema, config, result.error.issues).message);
  const settings = result.data as Settings;
  const kinds = sensorsIn(settings).map(({ kind }) => kind);
  const fault = GROUPS.map((group) => group.fault(settings, kinds)).find(Boolean);
  if (fault) throw new InputError(fault);
  return { ...settings, alertLimit: alertLimitOf(settings) };
}

/** With the lengths that are left out filled in, as the rig's kinds would have them. */
export function alertLimitOf(config: {
  alertLimit: { horizontal?: number; vertical?: number; heading: number };
}): Settings["alertLimit"] {
  const usual =
    sensorsIn(config)
      .map(({ kind }) => kind.bearableMetres?.(config))
      .find(Boolean) ?? BEARABLE_METRES;
  const { horizontal = usual, vertical = usual, heading } = config.alertLimit;
  return { horizontal, vertical, heading };
}

/** Every sensor that a configuration or a flight file has. */
export const sensorsIn = <Keys = Record<string, unknown>>(config: object): Instance<Keys>[] =>
  KINDS.flatMap((kind) => instancesOf<Keys>(kind, config));
