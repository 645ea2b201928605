import { parseConfig } from "../config/parse";
import type { EstimatorConfig } from "../config/types";
import { loadCore } from "../core/core";
import { InputError } from "../errors";
import { Engine } from "./engine";
import type { Estimator, EstimatorEvents, EstimatorOptions } from "./types";

export function checkOptions({ backend, clock }: EstimatorOptions): void {
  if (backend !== undefined && backend !== "wasm" && backend !== "js") {
    throw new InputError(`backend: ${JSON.stringify(backend)} is not a back end. Use "wasm" or "js", or leave it out.`);
  }
  if (clock !== undefined && typeof clock !== "function") {
    throw new InputError("clock: must be a function that returns the present in seconds. Leave it out for a replay.");
  }
}

export async function createEstimator(config: EstimatorConfig, options: EstimatorOptions = {}): Promise<Estimator> {
  const settings = parseConfig(config);
  checkOptions(options);
  return expose(new Engine(await loadCore(options.backend), settings, options.clock));
}

/** The public face of an engine. Nothing of the core can be reached through it. */
export function expose(engine: Engine): Estimator {
  const { publisher } = engine;
  const { listeners } = publisher;
  const checkName = (name: string): void => {
    if (Object.hasOwn(listeners, name)) return;
    throw new InputError(`There is no event "${name}". Use one of: ${Object.keys(listeners).join(", ")}.`);
  };
  // Each change makes a new list, so that a listener may add or remove one while it is being called.
  const replace = <Name extends keyof EstimatorEvents>(name: Name, list: unknown[]): void => {
    listeners[name] = list as (typeof listeners)[Name];
  };
  return {
    addImu: (sample) => engine.addImu(sample),
    addRange: (sample) => engine.addRange(sample),
    addOdometry: (sample) => engine.addOdometry(sample),
    flush: () => engine.flush(),
    on(name, listener) {
      checkName(name);
      replace(name, [...listeners[name], listener]);
      return this;
    },
    off(name, listener) {
      checkName(name);
      replace(
        name,
        listeners[name].filter((other) => other !== listener),
      );
      return this;
    },
    get pose() {
      return publisher.pose;
    },
    get status() {
      return publisher.status;
    },
  };
}
