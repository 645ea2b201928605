import { diagnose } from "../check/diagnose";
import { watch, type Evidence } from "../check/evidence";
import type { Finding } from "../check/types";
import { InputError } from "../errors";
import { createEstimator } from "../estimator/create";
import type { Estimate, Estimator, Status } from "../estimator/types";
import type { Flight } from "../formats/flight/load";
import { feedFlight, type Sink } from "./merge";
import type { ReplayOptions, ReplaySummary } from "./types";

/** Longer pauses between estimates, in seconds, are not counted as flown. */
const MAX_COUNTED_STEP = 10;

/** These faults are certain, and leave nothing worth keeping. The others are inferred, so their result is kept. */
const FATAL: Finding["kind"][] = ["start", "unit", "order"];

/** Hears the estimator's events, and the odometry on its way in. */
export interface Witness extends Pick<Sink, "addOdometry"> {
  attach(estimator: Estimator): void;
  /** The smoothed estimates, in place of those that it heard. */
  revise(estimates: Estimate[]): void;
}
type Options = ReplayOptions & { witness?: Witness };

const witnessed = (sink: Sink, witness: Witness): Sink => ({
  addImu: sink.addImu,
  addRange: sink.addRange,
  addOdometry(sample) {
    witness.addOdometry(sample);
    sink.addOdometry(sample);
  },
});

async function fuse(flight: Flight, options: Options, publish: (estimate: Estimate) => void): Promise<Status> {
  const { backend } = options;
  const smoother = options.smooth
    ? await (await import("../estimator/smoothing/create")).createSmoother(flight.config, { backend })
    : undefined;
  const estimator = smoother ?? (await createEstimator(flight.config, { backend }));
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
  } else if (!smoother) estimator.on("estimate", publish);
  options.witness?.attach(estimator);
  await feedFlight(flight, options.witness ? witnessed(sink, options.witness) : sink, options);
  estimator.flush();
  if (smoother) options.witness?.revise(smoother.finish());
  smoother?.finish().forEach((estimate) => publish(estimate));
  return estimator.status;
}

/** Replays a flight and says what is wrong with it. With `thorough`, the costly diagnoses are made in any case. */
export async function examineFlight(
  flight: Flight,
  options: Options,
  thorough: boolean,
): Promise<ReplaySummary & { evidence: Evidence }> {
  if (options.rate === "imu" && !flight.imu) {
    throw new InputError(`${flight.name}: has no imu, so there is no IMU rate. Use the rate "step"`);
  }
  if (options.rate === "imu" && options.smooth) {
    throw new InputError('Smoothing gives one estimate for each step. Use the rate "step", or do not smooth');
  }
  let [estimates, duration, lastTime] = [0, 0, NaN];
  const { watched, evidence } = watch(flight);
  const status = await fuse(watched, options, (estimate) => {
    const step = estimate.time - lastTime;
    if (step > 0 && step < MAX_COUNTED_STEP) duration += step;
    lastTime = estimate.time;
    estimates++;
    evidence.track.add(estimate);
    options.onEstimate?.(estimate);
  });
  const findings = await diagnose(flight, evidence, status, thorough);
  return { estimates, duration, status, findings, evidence };
}

export async function replayFlight(flight: Flight, options: Options): Promise<ReplaySummary> {
  const { estimates, duration, status, findings } = await examineFlight(flight, options, false);
  if (findings.some(({ level, kind }) => level === "fault" && FATAL.includes(kind))) {
    throw new InputError(`${flight.name}: ${findings.map(({ message }) => message).join("\n  ")}`);
  }
  for (const { message } of findings) options.onWarning?.(message);
  return { estimates, duration, status, findings };
}
