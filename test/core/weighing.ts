// All that the core's tests know of weights and losses: how the core is told of them, and what it should make of them.
import { dot, range } from "./dense";

/** Factors on every tolerance: for a single residual below zero, and for any other. */
export const TOLERANCE_SCALES = { below: 0.8, above: 1.5 };

/** One weight for all parts, or one for each. The tolerance is in sigmas, and 0 means no loss. */
export function weigh(factor, weight: number | number[], tolerance = 0) {
  const { lane, record } = factor;
  const weights = range(lane.parts).map((part) => weight[part] ?? weight);
  factor.weighing = { weights, tolerance };
  lane.weigh(record, weight, tolerance);
  lane.scaleTolerances(TOLERANCE_SCALES.below, TOLERANCE_SCALES.above);
}

/** The cost of a factor's residuals under Cauchy's loss, and what each row's products are then multiplied by. */
export function lossOf({ lane: { partRows }, weighing: { weights, tolerance } }, residuals: number[]) {
  const parts = weights.map((weight, part) => {
    const whitened = residuals.slice(part * partRows, (part + 1) * partRows).map((residual) => weight * residual);
    const square = dot(whitened, whitened);
    if (tolerance === 0) return { cost: 0.5 * square, information: weight ** 2 };
    const width = tolerance * TOLERANCE_SCALES[partRows === 1 && whitened[0] < 0 ? "below" : "above"];
    const excess = square / width ** 2;
    return { cost: 0.5 * width ** 2 * Math.log1p(excess), information: weight ** 2 / (1 + excess) };
  });
  return {
    cost: parts.reduce((sum, { cost }) => sum + cost, 0),
    informations: parts.flatMap(({ information }) => Array(partRows).fill(information)),
  };
}
