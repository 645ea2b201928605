// Checks of what a caller passes. They load no core, so that the owner of a worker can make them too.
import * as z from "zod/mini";
import { pointSchema } from "../config/builders";
import { explain } from "../config/explain";
import { InputError } from "../errors";
import { GROUPS, KINDS } from "../sensors";
import { defineSensor } from "../sensors/model/define";
import type { EstimatorOptions, StartHint } from "./types";

/** The types of the JSON lines that are no samples. */
const OTHER_LINES = ["reset", "enable", "flight", "sent", "unsent", "estimate", "status", "getPose"];

export function checkOptions({ backend, clock, sensors = [] }: EstimatorOptions): void {
  if (backend !== undefined && backend !== "wasm" && backend !== "js") {
    throw new InputError(`backend: ${JSON.stringify(backend)} is not a back end. Use "wasm" or "js", or leave it out.`);
  }
  if (clock !== undefined && typeof clock !== "function") {
    throw new InputError("clock: must be a function that returns the present in seconds. Leave it out for a replay.");
  }
  if (!Array.isArray(sensors)) throw new InputError("sensors: must be a list of what defineSensor returns.");
  const taken = [
    ...KINDS.flatMap(({ key, type }) => [key, type]),
    ...GROUPS.flatMap(({ keys }) => Object.keys(keys)),
    ...OTHER_LINES,
  ];
  for (const { name } of sensors.map((sensor) => defineSensor(sensor))) {
    if (taken.includes(name)) throw new InputError(`sensors: the name ${name} is taken. Give the sensor another.`);
    taken.push(name);
  }
}

const hintSchema = z.strictObject({ position: z.optional(pointSchema), heading: z.optional(z.number()) });

export function parseStartHint(near: StartHint = {}): z.output<typeof hintSchema> {
  const given = ArrayBuffer.isView(near?.position) ? { ...near, position: Array.from(near.position) } : near;
  const result = hintSchema.safeParse(given);
  if (result.success) return result.data;
  throw new InputError(`reset: ${explain(hintSchema, given, result.error.issues).message}`);
}

export function checkEventName(name: string, listeners: object): void {
  if (Object.hasOwn(listeners, name)) return;
  throw new InputError(`There is no event "${name}". Use one of: ${Object.keys(listeners).join(", ")}.`);
}
