// A flight's estimates against its truth.
import { join } from "node:path";
import type { Estimate } from "../../ts/estimator/types";
import { truthFromEstimate } from "../../ts/evaluation/align";
import { carried, DEFAULT_MAX_GAP_SECONDS, evaluate, type EvaluationOptions } from "../../ts/evaluation/evaluate";
import { pairUp, type Sampling, type Trajectory } from "../../ts/evaluation/pairs";
import { Inputs } from "../../ts/formats/open";
import { readTrajectory } from "../../ts/formats/trajectory";
import { indexAt } from "../../ts/geometry/statistics";
import { distance } from "../../ts/geometry/vector";
import { diskFolder } from "../../ts/node/files";
import { readJson } from "./flights";
import { type Honesty, honestyOf } from "./honesty";

/** truth/score.json: the truth's file, and how to compare with it. */
interface Rules extends EvaluationOptions {
  file: string;
  from: number;
  positionOnly?: boolean;
}

export interface Truth {
  poses: Trajectory;
  rules: Sampling & Pick<EvaluationOptions, "align">;
}

export interface Score extends Honesty {
  /** Of the position, m. */
  rmse: number;
  rotationDeg?: number;
  /** Shares of the time: in the phase "tracking", and in that phase although far off. */
  tracking: number;
  wrong: number;
}

/** The truth's last half second is not scored, as a live estimate need not reach it. */
const END_MARGIN_SECONDS = 0.5;
/** An estimator must not gain by leaving out the hard parts. */
const LEAST_COVERAGE = 0.98;
/** An error over both this and the protection levels is far off. */
const WRONG_METRES = 0.5;

export async function readTruth(flight: string): Promise<Truth> {
  const folder = join(flight, "truth");
  const { file, positionOnly, ...rules } = readJson<Rules>(join(folder, "score.json"));
  const poses = await readTrajectory(new Inputs(diskFolder(folder), console.warn), { file });
  const to = poses[poses.length - 1].time - END_MARGIN_SECONDS;
  return {
    poses: positionOnly ? poses.map((pose) => ({ ...pose, orientation: undefined })) : poses,
    rules: { skip: [], maxGap: DEFAULT_MAX_GAP_SECONDS, ...rules, to },
  };
}

function nearest(estimates: readonly Estimate[], time: number): Estimate {
  const index = Math.max(0, indexAt(estimates, time));
  const [before, after] = [estimates[index], estimates.at(index + 1)];
  return after && after.time - time <= time - before.time ? after : before;
}

/** Throws where the estimates cover too little of the flight. */
export function score(estimates: readonly Estimate[], { poses, rules }: Truth): Score {
  if (estimates.length === 0) throw new Error("there is no estimate");
  const { positionRmse, rotationRmseDeg, coverage, align } = evaluate(estimates, poses, rules);
  if (coverage < LEAST_COVERAGE) throw new Error(`estimates cover only ${(100 * coverage).toFixed(1)} %`);
  const { pairs } = pairUp(estimates, poses, rules);
  const transform = truthFromEstimate(pairs, align);
  const instants = pairs.map(({ estimate, truth }) => {
    const { phase, protection } = nearest(estimates, estimate.time);
    return { estimate: carried(transform, estimate), truth, phase, protection };
  });
  const tracking = instants.filter(({ phase }) => phase === "tracking");
  const wrong = tracking.filter(
    ({ estimate, truth, protection: { horizontal, vertical } }) =>
      distance(estimate.position, truth.position) > Math.max(WRONG_METRES, Math.hypot(horizontal, vertical)),
  );
  return {
    rmse: positionRmse,
    rotationDeg: rotationRmseDeg,
    tracking: tracking.length / pairs.length,
    wrong: wrong.length / pairs.length,
    ...honestyOf(instants, align !== "yaw"),
  };
}
