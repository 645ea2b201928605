// Checks of what a caller passes. They load no core, so that the owner of a worker can make them too.
import { InputError } from "../errors";
import type { EstimatorOptions } from "./types";

export function checkOptions({ backend, clock }: EstimatorOptions): void {
  if (backend !== undefined && backend !== "wasm" && backend !== "js") {
    throw new InputError(`backend: ${JSON.stringify(backend)} is not a back end. Use "wasm" or "js", or leave it out.`);
  }
  if (clock !== undefined && typeof clock !== "function") {
    throw new InputError("clock: must be a function that returns the present in seconds. Leave it out for a replay.");
  }
}

export function checkEventName(name: string, listeners: object): void {
  if (Object.hasOwn(listeners, name)) return;
  throw new InputError(`There is no event "${name}". Use one of: ${Object.keys(listeners).join(", ")}.`);
}
