// The flights that the benchmarks take their samples from.
import { existsSync } from "node:fs";
import type { Sample } from "../../ts/estimator/sample";
import type { EstimatorConfig } from "../../ts/estimator/types";
import { feedFlight } from "../../ts/flight/merge";
import { openFlight } from "../../ts/node/flight";

export const RECORDED = {
  "euroc-v1-01": "../shared/flights/euroc-v1-01",
  "euroc-v1-02": "../shared/flights/euroc-v1-02",
  "ntu-eee-01": "../shared/flights/ntu-eee-01",
  "ntu-sbs-01": "../shared/more-flights/ntu-sbs-01",
};
export type RecordedName = keyof typeof RECORDED;

export const isThere = (name: RecordedName): boolean => existsSync(RECORDED[name]);

export interface Fed {
  config: EstimatorConfig;
  samples: Iterable<Sample>;
}

export async function readRecorded(name: RecordedName): Promise<Fed & { samples: Sample[] }> {
  const flight = await openFlight(RECORDED[name], () => {});
  const samples: Sample[] = [];
  await feedFlight(flight, ({ kind }) => (sample) => {
    samples.push(JSON.parse(JSON.stringify({ type: kind.type, ...sample })) as Sample);
  });
  return { config: flight.config, samples };
}
