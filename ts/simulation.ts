import { InputError } from "./errors";
import { deliver } from "./estimator/sample";
import type { Inlets } from "./estimator/types";
import type * as Published from "./simulation/published";
import { type ScenarioName, SCENARIOS } from "./simulation/scenarios";
import { simulate } from "./simulation/simulate";
import { checkOptions, simulateSite as ownSite } from "./simulation/site/flight";
import type { Simulation } from "./simulation/types";

export type * from "./simulation/published";
export { InputError };

const published = ({ config, scenario, truth, samples }: Simulation): Published.SimulatedFlight => ({
  config,
  startTime: scenario.startTime,
  duration: scenario.duration,
  truth,
  samples: () => samples(),
});

/** One of the scenarios that `viral-fusion simulate --help` lists. */
export function simulateScenario(
  name: string,
  options: Published.FlightOptions & { realRadio?: boolean } = {},
): Published.SimulatedFlight {
  if (!Object.hasOwn(SCENARIOS, name))
    throw new InputError(`${name}: is no scenario. Give one of ${Object.keys(SCENARIOS).join(", ")}`);
  return published(simulate(name as ScenarioName, { ...checkOptions(options), realRadio: options.realRadio }));
}

/** Your own anchors and rig, over an area or along a path, with the errors of real radios. */
export const simulateSite = (
  config: Published.SiteConfig,
  flight: Published.AreaFlight | Published.PathFlight,
): Published.SimulatedFlight => published(ownSite(config, flight));

/** Hands each sample to the estimator's call for its type. */
export function feed(estimator: Inlets, samples: Iterable<Published.SimulatedSample>): void {
  for (const sample of samples) deliver(estimator, sample);
}
