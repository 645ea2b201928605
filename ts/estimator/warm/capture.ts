// Writes down what the leader has learned.
import { CALIBRATION_VERSION, roundedToMillionths as rounded } from "../../config/calibration";
import type { Calibration } from "../../config/types";
import type { Block, Gaussian } from "../../graph/blocks";
import type { Window } from "../../graph/window";
import { ORDER, SIDE } from "../covariance";
import type { Hypothesis } from "../mixture/hypothesis";
import { lastingVariance } from "../output/consider";
import type { Rig } from "../rig";
import type { Estimate } from "../types";
import { geometryOf } from "./fit";

const brief = (value: number): number => Number(value.toPrecision(3));
const bare = (parts: number[]): number | number[] => (parts.length === 1 ? parts[0] : parts);

function valuesIn(rig: Rig, window: Window): Map<string, Gaussian> {
  const { learner, problem } = rig;
  const honest = new Map<Block, number>();
  learner.visitCalibrations(window, (block, variance) => honest.set(block, variance));
  // A landmark that this flight never met keeps what the last one learned.
  const values = new Map(window.isWarm ? problem.blocks.carried : []);
  for (const block of problem.blocks.known) {
    const { key, process, isLocal } = block.spec;
    if (isLocal || process.kind === "gauss-markov") continue;
    const sigmaOf = (part: number): number => {
      const [own, revised] = [window.covariance.varianceOf(block, part), honest.get(block)];
      if (revised !== undefined) return Math.sqrt(Math.max(own, revised));
      return Math.sqrt(own + lastingVariance(rig, window, block, part));
    };
    const means = block.slots.map((_, part) => window.value(block, window.last, part));
    const known = means.length > 0 ? { means, sigmas: means.map((_, part) => sigmaOf(part)) } : block.memory;
    if (known) values.set(key, known);
  }
  return values;
}

function poseOf(
  { time, position, orientation, velocity, covariance }: Estimate,
  { window, heightPrior }: Hypothesis,
  { learner }: Rig,
): Calibration["pose"] {
  const { mean, sigma, seconds } = heightPrior.heights;
  const sigmasOf = (part: "position" | "velocity"): number[] =>
    [0, 1, 2].map((axis) => brief(Math.sqrt(window.covariance.varianceOf(part, axis))));
  const [w, x, y, z] = [orientation.w, orientation.x, orientation.y, orientation.z].map(rounded);
  return {
    time,
    position: position.map(rounded),
    orientation: { w, x, y, z },
    velocity: velocity.map(rounded),
    positionSigmas: sigmasOf("position"),
    velocitySigmas: sigmasOf("velocity"),
    headingSigma: brief(Math.sqrt(covariance[(ORDER.attitude + 2) * (SIDE + 1)])),
    heights: { mean: rounded(mean), sigma: brief(sigma), seconds: brief(seconds) },
    learning: Object.fromEntries(
      Object.entries(learner.progressIn(window)).map(([key, parts]) => [
        key,
        parts.map((part) => brief(Math.max(0, part))),
      ]),
    ),
  };
}

export function capture(rig: Rig, leader: Hypothesis, estimate: Estimate | undefined): Calibration {
  const values = [...valuesIn(rig, leader.window)].map(([key, { means, sigmas }]) => [
    key,
    { value: bare(means.map(rounded)), sigma: bare(sigmas.map(brief)) },
  ]);
  return {
    version: CALIBRATION_VERSION,
    ...geometryOf(rig.settings),
    ...Object.assign({}, ...rig.landmarks.map((landmarks) => landmarks.capture())),
    values: Object.fromEntries(values),
    noise: Object.fromEntries(rig.learner.namedScales.map(([key, scale]) => [key, brief(scale.in(leader.window))])),
    ...(estimate && estimate.phase !== "lost" && { pose: poseOf(estimate, leader, rig) }),
  };
}
