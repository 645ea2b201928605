// How well a set-up fits the ranges, as a plain run of the estimator sees it.
import { createEstimator } from "../estimator/create";
import type { Estimator, EstimatorConfig } from "../estimator/types";
import { play, type Recording } from "../fit/recording";
import { median } from "../geometry/statistics";
import type { Backend } from "../graph/core";
import type { AnchorResiduals } from "./types";

/** A Gaussian's sigma over its median absolute value. */
const SIGMA_OVER_MEDIAN = 1.4826;

export interface Trial {
  estimator: Estimator;
  residuals: Record<string, AnchorResiduals>;
  /** Of the estimates. */
  trackingShare: number;
}

export async function tryOut(
  config: EstimatorConfig,
  recording: Recording,
  backend: Backend | undefined,
  onProgress: (fraction: number) => void,
): Promise<Trial> {
  const estimator = await createEstimator(config, { backend });
  const byAnchor = new Map(Object.keys(config.anchors ?? {}).map((id) => [id, [] as number[]]));
  estimator.on("range", ({ anchor, residual }) => byAnchor.get(anchor)?.push(residual));
  let [estimates, tracking] = [0, 0];
  estimator.on("estimate", ({ phase }) => {
    estimates++;
    if (phase === "tracking") tracking++;
  });
  play(recording, estimator, onProgress);
  const heard = [...byAnchor].filter(([, all]) => all.length > 0);
  const summaryOf = (all: number[]): AnchorResiduals => ({
    count: all.length,
    median: median(all),
    spread: SIGMA_OVER_MEDIAN * median(all.map(Math.abs)),
  });
  return {
    estimator,
    residuals: Object.fromEntries(heard.map(([id, all]) => [id, summaryOf(all)])),
    trackingShare: tracking / Math.max(1, estimates),
  };
}
