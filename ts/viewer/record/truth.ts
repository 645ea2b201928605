// The truth at each estimate's stamp, in the estimate's frame, so that it can be drawn among the anchors.
import { InputError } from "../../errors";
import { truthFromEstimate } from "../../evaluation/align";
import { carried, DEFAULT_MAX_GAP_SECONDS, evaluate, type Evaluation } from "../../evaluation/evaluate";
import { type EvaluationOptions } from "../../evaluation/evaluate";
import { interpolating, neverTurns, pairUp, type Trajectory, type TrajectoryPoint } from "../../evaluation/pairs";
import { withVelocity } from "../../evaluation/pairs";
import type { Warn } from "../../formats/source";
import { invert } from "../../geometry/pose";
import { rotate } from "../../geometry/quaternion";
import { subtract, type Vector3 } from "../../geometry/vector";
import { score } from "../../simulation/score";
import type { Simulation } from "../../simulation/types";
import type { Step } from "./step";

/** An error that alignment divides by this, from above that many metres, is likely one of frames. */
const OTHER_FRAME_RATIO = 4;
const OTHER_FRAME_METRES = 0.5;

export type TruthPoint = TrajectoryPoint & { gyroBias?: Vector3; accelBias?: Vector3 };
export type TruthOptions = Pick<EvaluationOptions, "align" | "point">;

export interface Comparison {
  /** One for each step. */
  points: (TruthPoint | undefined)[];
  score?: Evaluation;
  /** Says so, where the truth seems to have a frame of its own. */
  otherFrame?: string;
}
export type Reference = (steps: Step[]) => Comparison;

export const simulatedTruth =
  (simulation: Simulation): Reference =>
  (steps) => ({ points: steps.map(({ time }) => simulation.truth(time)), score: score(simulation, steps) });

const inOrder = (points: Trajectory): Trajectory => points.toSorted((a, b) => a.time - b.time);

function compare(steps: Step[], given: Trajectory, { align = "none", point }: TruthOptions, warn: Warn): Comparison {
  const estimate = inOrder(steps);
  // An orientation that never changes is a placeholder.
  const isPlaceholder = neverTurns(given) && !neverTurns(estimate);
  const truth = inOrder(isPlaceholder ? given.map((pose) => ({ ...pose, orientation: undefined })) : given);
  const score = evaluate(estimate, truth, { align, point });
  const maxGap = DEFAULT_MAX_GAP_SECONDS;
  const from = Math.max(estimate[0].time, truth[0].time);
  const { pairs } = pairUp(estimate, truth, { from, to: Infinity, skip: [], maxGap, point });
  const estimateFromTruth = invert(truthFromEstimate(pairs, align));
  const truthAt = withVelocity(interpolating(truth, maxGap));
  const points = steps.map(({ time, orientation }) => {
    const found = truthAt(time);
    const moved = found && { ...carried(estimateFromTruth, found), isFlat: truth[0].isFlat };
    if (!moved || !point) return moved;
    return { ...moved, position: subtract(moved.position, rotate(orientation, point)), velocity: undefined };
  });

  if (align !== "none" || !(score.positionRmse > OTHER_FRAME_METRES)) return { points, score };
  const aligned = evaluate(estimate, truth, { align: "se3", point }).positionRmse;
  if (!(aligned * OTHER_FRAME_RATIO < score.positionRmse)) return { points, score };
  const otherFrame =
    `The truth seems to have a frame of its own: the error is ${score.positionRmse.toFixed(3)} m as it is, and ` +
    `${aligned.toFixed(3)} m once aligned. Add --align se3, or choose that alignment in the viewer.`;
  warn(otherFrame);
  return { points, score, otherFrame };
}

/** A truth that does not fit the flight costs the comparison, but not the rest of the page. */
export const recordedTruth =
  (truth: Trajectory, options: TruthOptions, warn: Warn): Reference =>
  (steps) => {
    try {
      return compare(steps, truth, options, warn);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warn(`The truth is left out. ${error.message}`);
      return { points: [] };
    }
  };
