// A recorded flight, to which samples that are made from its truth can be added.
import { createEstimator } from "../../ts/estimator/create";
import { deliver, type Sample } from "../../ts/estimator/sample";
import type { Estimate, EstimatorConfig, EstimatorOptions, Status } from "../../ts/estimator/types";
import { evaluate, type EvaluationOptions } from "../../ts/evaluation/evaluate";
import { feedFlight } from "../../ts/flight/merge";
import { interpolate, type Pose } from "../../ts/geometry/pose";
import { conjugate, IDENTITY, log, multiply } from "../../ts/geometry/quaternion";
import { indexAt } from "../../ts/geometry/statistics";
import { openFlight } from "../../ts/node/flight";
import { copySample } from "../../ts/sensors/contract/fields";
import { readTruth } from "../accuracy/score";

/** A sample of a user's own sensor. */
export interface OwnSample {
  type: "own";
  name: string;
  time: number;
}

export interface Rig {
  config: EstimatorConfig;
  samples: (Sample | OwnSample)[];
  options?: EstimatorOptions;
  align?: EvaluationOptions["align"];
}

export interface Result {
  rmse: number;
  headingRms: number;
  /** The least that was ever stated, rad. */
  leastHeadingSigma: number;
  estimates: Estimate[];
  status: Status;
}

export interface Recording {
  config: EstimatorConfig;
  /** The recorded ones of these types. */
  samplesOf(...types: Sample["type"][]): Sample[];
  /** Stamps over the whole truth, at this rate. */
  ticks(rate: number): number[];
  truthAt(time: number): Pose;
  fly(rig: Rig): Promise<Result>;
}

export async function readRecording(path: string): Promise<Recording> {
  const flight = await openFlight(path, console.warn);
  const recorded: Sample[] = [];
  await feedFlight(
    flight,
    ({ kind }) =>
      (sample) =>
        recorded.push({ type: kind.type, ...copySample(kind.fields, sample) } as Sample),
  );
  const { poses, rules } = await readTruth(path);
  const [first, last] = [poses[0].time, poses[poses.length - 1].time];
  function truthAt(time: number): Pose {
    const index = Math.max(0, Math.min(poses.length - 2, indexAt(poses, time)));
    const [a, b] = [poses[index], poses[index + 1]].map((pose) => ({
      ...pose,
      orientation: pose.orientation ?? IDENTITY,
    }));
    return interpolate(a, b, (time - a.time) / (b.time - a.time));
  }
  return {
    config: flight.config,
    samplesOf: (...types) => recorded.filter(({ type }) => types.includes(type)),
    ticks: (rate) =>
      Array.from({ length: Math.floor(rate * (last - first)) }, (_, tick) => first + (tick + 0.37) / rate),
    truthAt,
    async fly({ config, samples, options, align = "none" }) {
      const estimator = await createEstimator(config, options);
      const estimates: Estimate[] = [];
      estimator.on("estimate", (estimate) => estimates.push(estimate));
      for (const sample of samples.toSorted((a, b) => a.time - b.time)) {
        if (sample.type === "own") estimator.add(sample.name, sample);
        else deliver(estimator, sample);
      }
      estimator.flush();
      const scored = estimates.filter(({ time }) => time >= (rules.from ?? first) && time <= last);
      const turns = scored.map(
        ({ time, orientation }) => log(multiply(orientation, conjugate(truthAt(time).orientation)))[2],
      );
      return {
        rmse: evaluate(estimates, poses, { ...rules, align }).positionRmse,
        headingRms: Math.sqrt(turns.reduce((sum, turn) => sum + turn ** 2, 0) / turns.length),
        leastHeadingSigma: Math.sqrt(Math.min(...estimates.map(({ covariance }) => covariance[5 * 16]))),
        estimates,
        status: estimator.status,
      };
    },
  };
}
