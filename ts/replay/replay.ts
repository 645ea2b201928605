import { InputError } from "../errors";
import { createEstimator } from "../estimator/create";
import type { Estimate, Status } from "../estimator/types";
import type { Flight } from "../formats/flight/load";
import { feedFlight, type Sink } from "./merge";
import type { ReplayOptions, ReplaySummary } from "./types";

/** Longer pauses between estimates, in seconds, are not counted as flown. */
const MAX_COUNTED_STEP = 10;

async function fuse(flight: Flight, options: ReplayOptions, publish: (estimate: Estimate) => void): Promise<Status> {
  const estimator = await createEstimator(flight.config, { backend: options.backend });
  if (options.onStatus) estimator.on("status", options.onStatus);
  let sink: Sink = estimator;
  if (options.rate === "imu") {
    let lastTime = NaN;
    sink = {
      addRange: (sample) => estimator.addRange(sample),
      addOdometry: (sample) => estimator.addOdometry(sample),
      addImu(sample) {
        estimator.addImu(sample);
        const { pose } = estimator;
        // A sample that was dropped leaves the pose where it was.
        if (!pose || pose.time === lastTime) return;
        lastTime = pose.time;
        publish(pose);
      },
    };
  } else estimator.on("estimate", publish);
  await feedFlight(flight, sink, options.onProgress);
  estimator.flush();
  return estimator.status;
}

export async function replayFlight(flight: Flight, options: ReplayOptions): Promise<ReplaySummary> {
  if (options.rate === "imu" && !flight.imu) {
    throw new InputError(`${flight.name}: has no imu, so there is no IMU rate. Use the rate "step"`);
  }
  let [estimates, duration, lastTime] = [0, 0, NaN];
  const status = await fuse(flight, options, (estimate) => {
    const step = estimate.time - lastTime;
    if (step > 0 && step < MAX_COUNTED_STEP) duration += step;
    lastTime = estimate.time;
    estimates++;
    options.onEstimate?.(estimate);
  });
  if (estimates === 0) {
    throw new InputError(
      `${flight.name}: the estimator never started. It was waiting for: ${status.waitingFor.join("; ")}`,
    );
  }
  return { estimates, duration, status };
}
