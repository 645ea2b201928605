import { diagnose } from "../check/diagnose";
import { History } from "../check/events/history";
import { type Evidence, watch } from "../check/evidence";
import { headlineOf } from "../check/headline";
import { InputError } from "../errors";
import { createEstimator } from "../estimator/create";
import { checkOptions } from "../estimator/options";
import type { Estimate, Estimator, Inlets } from "../estimator/types";
import { CommandSchedule, obey } from "../flight/commands";
import type { Lane } from "../flight/lane";
import { feedFlight, sinkOf } from "../flight/merge";
import { ownLane } from "../flight/own";
import type { Flight } from "../flight/streams";
import type { AnySample } from "../sensors/contract/fields";
import type { Finding } from "../sensors/tools/finding";
import { BoundTally } from "./bounds";
import type { ReplayOptions, ReplaySummary } from "./types";

/** Longer pauses between estimates, in seconds, are not counted as flown. */
const MAX_COUNTED_STEP = 10;

/** These faults are certain, and leave nothing worth keeping. The others are inferred, so their result is kept. */
const FATAL: Finding["kind"][] = ["start", "unit", "order"];

/** A history that keeps more, for a page. */
export interface Witness extends History {
  /** The smoothed estimates, in place of those that it heard. */
  revise(estimates: Estimate[]): void;
}
type Options = ReplayOptions & { witness?: Witness };

function warnOfUnmatched({ name: flight, own = [] }: Flight, { sensors = [], onWarning }: Options): void {
  for (const { name } of own)
    if (!sensors.some((sensor) => sensor.name === name))
      onWarning?.(
        `${flight}: the samples of ${name} are left out, as no sensor of that name is given. Give its module to run, with --sensor FILE.mjs`,
      );
  for (const { name } of sensors)
    if (!own.some((stream) => stream.name === name))
      onWarning?.(`${flight}: has no samples of ${name}. Name their table in sensors.${name}.file`);
}

/** The samples of a sensor that is not given are only counted. */
const ownLanes = (flight: Flight, estimator: Estimator, schedule: CommandSchedule): Lane[] =>
  (flight.own ?? []).map((own) => {
    const isGiven = Object.hasOwn(estimator.status.sensors ?? {}, own.name);
    const take = (sample: AnySample): void => void (isGiven && estimator.add(own.name, sample));
    return ownLane(own, schedule.counting(own.name, take));
  });

async function fuse(
  flight: Flight,
  options: Options,
  history: History,
  publish: (estimate: Estimate) => void,
): Promise<Pick<ReplaySummary, "status" | "calibration">> {
  const { backend, sensors } = options;
  if (sensors) checkOptions({ sensors });
  warnOfUnmatched(flight, options);
  const smoother = options.smooth
    ? await (await import("../estimator/smoothing/create")).openSmoothing(flight.config, { backend, sensors })
    : undefined;
  const estimator = smoother?.estimator ?? (await createEstimator(flight.config, { backend, sensors }));
  if (options.onStatus) estimator.on("status", options.onStatus);
  const inlets: Inlets = { ...estimator };
  if (options.rate === "imu") {
    let lastTime = NaN;
    inlets.addImu = (sample) => {
      estimator.addImu(sample);
      const { pose } = estimator;
      // A sample that was dropped leaves the pose where it was.
      if (!pose || pose.time === lastTime) return;
      lastTime = pose.time;
      publish(pose);
    };
  } else if (!smoother) estimator.on("estimate", publish);
  history.attach(estimator);
  inlets.addOdometry = (sample) => (history.addOdometry(sample), estimator.addOdometry(sample));
  const refusals = new Set<string | undefined>();
  const schedule = new CommandSchedule(flight.commands ?? [], (command) => refusals.add(obey(estimator, command)));
  const more = ownLanes(flight, estimator, schedule);
  await feedFlight(flight, schedule.around(sinkOf(inlets)), { ...options, more });
  for (const reason of refusals) if (reason) options.onWarning?.(`${flight.name}: a command was refused: ${reason}`);
  estimator.flush();
  if (smoother) {
    const estimates = smoother.smooth();
    options.witness?.revise([...estimates]);
    for (const estimate of estimates) publish(estimate);
  }
  const { status, calibration } = estimator;
  for (const part of status.calibration?.dropped ?? []) options.onWarning?.(`calibration: dropped ${part}`);
  return { status, calibration };
}

/** Replays a flight and says what is wrong with it. With `thorough`, the costly diagnoses are made in any case. */
export async function examineFlight(
  flight: Flight,
  options: Options,
  thorough: boolean,
): Promise<ReplaySummary & { evidence: Evidence }> {
  if (options.rate === "imu" && !flight.config.imu) {
    throw new InputError(`${flight.name}: has no imu, so there is no IMU rate. Use the rate "step"`);
  }
  if (options.rate === "imu" && options.smooth) {
    throw new InputError('Smoothing gives one estimate for each step. Use the rate "step", or do not smooth');
  }
  let [estimates, duration, lastTime] = [0, 0, NaN];
  const bounds = new BoundTally();
  const { watched, evidence } = watch(flight);
  const history = options.witness ?? new History(flight.config);
  const { status, calibration } = await fuse(watched, options, history, (estimate) => {
    const step = estimate.time - lastTime;
    if (step > 0 && step < MAX_COUNTED_STEP) duration += step;
    lastTime = estimate.time;
    estimates++;
    bounds.add(estimate);
    evidence.track.add(estimate);
    options.onEstimate?.(estimate);
  });
  const findings = await diagnose(flight, evidence, { history, status }, thorough);
  const headline = headlineOf(findings.at(0), history.phases);
  const restarts = history.resets.flatMap(({ at, reason }) => (reason === "hypothesis" ? [] : at));
  return { estimates, duration, ...bounds.summary, status, findings, headline, restarts, calibration, evidence };
}

export async function replayFlight(flight: Flight, options: Options): Promise<ReplaySummary> {
  const examined = await examineFlight(flight, options, false);
  const { estimates, duration, medianProtection, validShare, status, findings, headline, calibration } = examined;
  if (findings.some(({ level, kind }) => level === "fault" && FATAL.includes(kind))) {
    throw new InputError(`${flight.name}: ${findings.map(({ message }) => message).join("\n  ")}`);
  }
  for (const { message } of findings) options.onWarning?.(message);
  const { restarts } = examined;
  return { estimates, duration, medianProtection, validShare, status, findings, headline, restarts, calibration };
}
