// The ways in which ground that was taken to be flat may rise or fall: steeply as a ramp does, or gently.
import { TUNING } from "../config/tuning";
import type { FaultSpec, Source } from "./fault-mode";

const RISE_METRES = 0.5;

/** It is likelier than a sensor's failure, and once it has risen it stays up. */
export const groundFaults = (source: Omit<Source, "probability">): FaultSpec[] => {
  const shared = { ...source, probability: 2.5 * TUNING.faultProbability };
  return [0.4, 3].map((share, i) => ({
    key: `${source.key}.fault.${i}`,
    source: shared,
    sigma: RISE_METRES,
    seconds: share * TUNING.faultSeconds,
    found: { sigma: 2 * RISE_METRES, seconds: 12 * TUNING.faultSeconds },
  }));
};
