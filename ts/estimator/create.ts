import { InputError } from "../errors";
import { loadCore } from "../graph/core";
import { KINDS } from "../sensors";
import { Engine } from "./engine";
import { checkEventName, checkOptions, parseStartHint } from "./options";
import { inletsFrom } from "./sample";
import { parseConfig } from "./settings";
import type { Estimator, EstimatorConfig, EstimatorEvents, EstimatorOptions } from "./types";
import { capture } from "./warm/capture";

export async function createEstimator(config: EstimatorConfig, options: EstimatorOptions = {}): Promise<Estimator> {
  const settings = parseConfig(config);
  checkOptions(options);
  return expose(new Engine(await loadCore(options.backend), settings, options));
}

/** The public face of an engine. Nothing of the core can be reached through it. */
export function expose(engine: Engine): Estimator {
  const { publisher } = engine;
  const { listeners } = publisher;
  const own = new Map(engine.rig.families.slice(KINDS.length).map((family) => [family.kind.key, engine.inlet(family)]));
  // Each change makes a new list, so that a listener may add or remove one while it is being called.
  const replace = <Name extends keyof EstimatorEvents>(name: Name, list: unknown[]): void => {
    listeners[name] = list as (typeof listeners)[Name];
    publisher.noteListeners();
  };
  return {
    ...inletsFrom((_, index) => engine.inlet(engine.rig.families[index])),
    add(name, sample) {
      const inlet = own.get(name);
      if (inlet) return inlet(sample);
      const known = [...own.keys()].join(", ") || "none";
      throw new InputError(`add: there is no sensor "${name}". Give it in the sensors option, which has: ${known}.`);
    },
    reset: (near) => engine.reset(parseStartHint(near)),
    enable: (name, isOn) => engine.enable(name, isOn),
    flush: () => engine.flush(),
    on(name, listener) {
      checkEventName(name, listeners);
      replace(name, [...listeners[name], listener]);
      return this;
    },
    off(name, listener) {
      checkEventName(name, listeners);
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
    get calibration() {
      const { leader } = engine.tracker.mixture;
      return leader && !engine.backlog.isWorking ? capture(engine.rig, leader, publisher.pose) : undefined;
    },
  };
}
