import { calibrateRecording } from "../../ts/calibrate/calibrate";
import { kindOfType } from "../../ts/estimator/sample";
import { parseConfig } from "../../ts/estimator/settings";
import { add } from "../../ts/geometry/vector";

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([id, value]) => [id, change(value, id)]));
export const roughly = (places, sigma, random) =>
  mapValues(places, (at) => ({ position: add(at, random.vector(sigma)), sigma }));

export function calibrate(flight, config, faults = [], options = {}) {
  const recording = [...flight.samples(...faults)].map((sample) => ({ kind: kindOfType(sample.type), sample }));
  return calibrateRecording(parseConfig({ ...flight.config, ...config }), recording, options);
}
