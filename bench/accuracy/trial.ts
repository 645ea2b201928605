// One recorded flight with its truth, replayed and scored.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createEstimator } from "../../ts/estimator/create";
import { createSmoother } from "../../ts/estimator/smoothing/create";
import type { Estimate, EstimatorConfig } from "../../ts/estimator/types";
import { evaluate, type Evaluation, type EvaluationOptions } from "../../ts/evaluation/evaluate";
import { interpolating, type Trajectory } from "../../ts/evaluation/pairs";
import { feedFlight, sinkOf } from "../../ts/flight/merge";
import { Inputs } from "../../ts/formats/open";
import { readTrajectory } from "../../ts/formats/trajectory";
import { diskFolder } from "../../ts/node/files";
import { openFlight } from "../../ts/node/flight";

/** truth/score.json: the truth's file, and how to compare with it. */
interface Rules extends EvaluationOptions {
  file: string;
  positionOnly?: boolean;
}

export type Mode = "live" | "imu" | "smooth";

export interface Score extends Evaluation {
  timesRealTime: number;
  /** The share of the time inside three sigma on every axis, and the worst axis's median sigma over its RMSE. */
  honesty?: { inside: number; sigmaOverRmse: number };
}

/** The truth's last half second is not scored, as a live estimate need not reach it. */
const END_MARGIN_SECONDS = 0.5;
const MAX_GAP_SECONDS = 0.35;

export const flightsIn = (folder: string): string[] =>
  readdirSync(folder).filter((name) => existsSync(join(folder, name, "truth", "score.json")));

export async function score(
  path: string,
  mode: Mode,
  changes: Partial<EstimatorConfig> = {},
): Promise<Score | undefined> {
  const began = performance.now();
  const estimates = await replay(path, mode, changes);
  const seconds = (performance.now() - began) / 1000;
  if (estimates.length < 2) return undefined;
  const rules: Rules = JSON.parse(readFileSync(join(path, "truth", "score.json"), "utf8"));
  const poses = await readTrajectory(new Inputs(diskFolder(join(path, "truth")), console.warn), { file: rules.file });
  const truth = rules.positionOnly ? poses.map((pose) => ({ ...pose, orientation: undefined })) : poses;
  const to = truth[truth.length - 1].time - END_MARGIN_SECONDS;
  const scored = estimates.filter(({ time }) => time >= (rules.from ?? 0) && time <= to);
  return {
    ...evaluate(estimates, truth, { ...rules, to }),
    timesRealTime: (estimates[estimates.length - 1].time - estimates[0].time) / seconds,
    honesty: mode === "live" && rules.align === "none" ? honesty(scored, truth) : undefined,
  };
}

async function replay(path: string, mode: Mode, changes: Partial<EstimatorConfig>): Promise<Estimate[]> {
  const flight = await openFlight(path, console.warn);
  const config = { ...flight.config, ...changes };
  if (mode === "smooth") {
    const smoother = await createSmoother(config);
    await feedFlight(flight, sinkOf(smoother), {});
    return smoother.finish();
  }
  const estimates: Estimate[] = [];
  if (mode === "imu" && !config.imu) return estimates;
  const estimator = await createEstimator(config);
  if (mode === "live") estimator.on("estimate", (estimate) => estimates.push(estimate));
  const addImu: typeof estimator.addImu = (sample) => {
    estimator.addImu(sample);
    const pose = mode === "imu" && estimator.pose;
    if (pose) estimates.push(pose);
  };
  await feedFlight(flight, sinkOf({ ...estimator, addImu }), {});
  return estimates;
}

function honesty(estimates: Estimate[], truth: Trajectory): Score["honesty"] {
  const truthAt = interpolating(truth, MAX_GAP_SECONDS);
  const rows = estimates.flatMap(({ time, position, covariance }) => {
    const real = truthAt(time)?.position;
    return real ? [[0, 1, 2].map((i) => ({ error: position[i] - real[i], sigma: Math.sqrt(covariance[16 * i]) }))] : [];
  });
  const ratios = [0, 1, 2].map((i) => {
    const rmse = Math.sqrt(rows.reduce((sum, row) => sum + row[i].error ** 2, 0) / rows.length);
    return rows.map((row) => row[i].sigma).sort((a, b) => a - b)[rows.length >> 1] / rmse;
  });
  const inside = rows.filter((row) => row.every(({ error, sigma }) => Math.abs(error) < 3 * sigma));
  return { inside: inside.length / rows.length, sigmaOverRmse: Math.max(...ratios) };
}
