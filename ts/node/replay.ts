import { replayFlight } from "../replay/replay";
import type { ReplayOptions, ReplaySummary } from "../replay/types";
import { openFlight } from "./flight";

/**
 * Runs the estimator over a recorded flight: a flight file, or a folder that holds `flight.yaml`.
 * Rejects with an `InputError` where a file is at fault, or where the estimator never starts.
 */
export async function replay(flight: string, options: ReplayOptions = {}): Promise<ReplaySummary> {
  return replayFlight(await openFlight(flight, options.onWarning ?? (() => {})), options);
}
