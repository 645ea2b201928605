// What a recorded flight measures, and the box that it moves in.
import type { Calibration } from "../../ts/config/types";
import { createEstimator } from "../../ts/estimator/create";
import type { Estimate } from "../../ts/estimator/types";
import { truthFromEstimate } from "../../ts/evaluation/align";
import { carried } from "../../ts/evaluation/evaluate";
import { pairUp } from "../../ts/evaluation/pairs";
import { feedFlight, sinkOf } from "../../ts/flight/merge";
import { invert } from "../../ts/geometry/pose";
import { median } from "../../ts/geometry/statistics";
import { subtract } from "../../ts/geometry/vector";
import { openFlight } from "../../ts/node/flight";
import type { PerDirection } from "../../ts/plan/types";
import type { AreaFlight } from "../../ts/simulation/published";
import { readTruth } from "../accuracy/score";

/** A flight along a line, or at rest, still needs an area, m. */
const MARGIN = 0.05;

export interface Recorded extends AreaFlight, Record<"rmse" | "levels", PerDirection<number>> {
  calibration: Calibration | undefined;
}

export async function measureRecorded(path: string): Promise<Recorded> {
  const [flight, { poses, rules }] = [await openFlight(path, () => {}), await readTruth(path)];
  const estimator = await createEstimator(flight.config);
  const estimates: Estimate[] = [];
  estimator.on("estimate", (estimate) => estimates.push(estimate));
  await feedFlight(flight, sinkOf(estimator));
  estimator.flush();
  const { pairs } = pairUp(estimates, poses, rules);
  const back = invert(truthFromEstimate(pairs, rules.align ?? "none"));
  const truths = pairs.map(({ truth }) => carried(back, truth).position);
  const errors = pairs.map(({ estimate }, i) => subtract(estimate.position, truths[i]));
  const rms = (...axes: number[]): number =>
    Math.sqrt(errors.flatMap((error) => axes.map((axis) => error[axis] ** 2)).reduce((a, b) => a + b) / errors.length);
  const level = (axis: "horizontal" | "vertical"): number =>
    median(estimates.map(({ protection }) => protection[axis]));
  const [low, high] = [Math.min, Math.max].map((end) => [0, 1, 2].map((axis) => end(...truths.map((at) => at[axis]))));
  const { planar, floor } = flight.config;
  return {
    area: [low[0] - MARGIN, low[1] - MARGIN, high[0] + MARGIN, high[1] + MARGIN],
    fly: planar ? undefined : [Math.max(low[2], floor ?? -Infinity), high[2]],
    rmse: { horizontal: rms(0, 1), vertical: planar ? NaN : rms(2) },
    levels: { horizontal: level("horizontal"), vertical: level("vertical") },
    calibration: estimator.calibration,
  };
}
