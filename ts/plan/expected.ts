// The figures of one point: its expected error, and the protection levels that the estimator would publish there.
import { TUNING } from "../config/tuning";
import { ErrorMixture } from "../estimator/integrity/protection";
import { dot, type Vector3 } from "../geometry/vector";
import { scalarCore } from "../graph/core";
import type { Spread } from "../graph/error-parts";
import { groundFaults } from "../noise/ground";
import { FAULT_METRES } from "../sensors/radio/paths";
import { gradientsOf } from "./lasting";
import type { Layout, Solution, View } from "./layout";
import type { Mirror } from "./mirror";
import type { PerDirection } from "./types";

export const UNBOUNDED: PerDirection<number> = { horizontal: Infinity, vertical: Infinity };
const HERE = [0, 0, 0, 0];
const GROUND_FAULTS = groundFaults({ key: "", cause: "", cure: "", need: "" });

export const chanceOf = (mirror: Mirror | undefined): number => (mirror ? mirror.odds / (1 + mirror.odds) : 0);

/** The published position is the weighted mean of the true place and of an image that lasts. */
export function rmseOf(solution: Solution | undefined, mirror?: Mirror): PerDirection<number> {
  if (!solution) return UNBOUNDED;
  const chance = mirror?.yieldsToMotion ? 0 : chanceOf(mirror);
  const [x, y, z] = solution.covariance.map((row, i) => row[i] + chance * (1 - chance) * (mirror?.offset[i] ?? 0) ** 2);
  return { horizontal: Math.sqrt(x + y), vertical: Math.sqrt(z) };
}

/** With room for a place and its image, and for the faults of this many anchors and of the ground. */
export const mixtureFor = (anchors: number): ErrorMixture<undefined> =>
  new ErrorMixture(scalarCore(), 2, anchors + GROUND_FAULTS.length);

/** With an error that moves the position by `gain` for each unit. */
const spreadWith = ({ xx, xy, yy, zz, heading }: Spread, [x, y, z]: Vector3, variance: number): Spread => ({
  xx: xx + x * x * variance,
  xy: xy + x * y * variance,
  yy: yy + y * y * variance,
  zz: zz + z * z * variance,
  heading,
});

/** The estimator's own mixture, while its readings show no fault. */
export function protectionOf(
  mixture: ErrorMixture<undefined>,
  layout: Layout,
  view: View,
  solution: Solution,
  mirror?: Mirror,
): PerDirection<number> {
  const { rig } = layout;
  const { covariance, gains, heightGain, freeHeightVariance } = solution;
  const [[xx, xy], [, yy], [, , zz]] = covariance;
  const spread: Spread = { xx, xy, yy, zz, heading: 0 };
  mixture.clear();
  mixture.addSound(undefined, 1, HERE, spread);
  if (mirror && !mirror.yieldsToMotion) mixture.addSound(undefined, mirror.odds, [...mirror.offset, 0], spread);
  /** `information` is what the other sources know of the fault's size. */
  const addFault = (probability: number, sigma: number, gain: Vector3, information: number): void => {
    const variance = 1 / (information / TUNING.faultTempering + sigma ** -2);
    mixture.add(undefined, (probability * Math.sqrt(variance)) / sigma, HERE, spreadWith(spread, gain, variance));
  };
  const [count, [coasted]] = [gains.length, rig.coasted(TUNING.faultSeconds / 2)];
  const gradients = gradientsOf(view.sights.slice(0, count), rig.isDifferential);
  gains.forEach((gain, i) => {
    const redundancy = Math.max(0, 1 - dot(gain, gradients[i]) - (rig.isDifferential ? 1 / count : 0));
    const { slowVariance } = rig.errorsOf(count);
    // A fault also shows as a change, against what carries the estimate, within the time that it takes to grow.
    const change = 1 / (coasted / dot(gain, gain) + slowVariance);
    addFault(TUNING.faultProbability, FAULT_METRES, gain, redundancy / slowVariance + change);
  });
  if (heightGain[2] > 0)
    for (const { source, sigma } of GROUND_FAULTS)
      addFault(source.probability, sigma, heightGain, 1 / freeHeightVariance);
  const { horizontal, vertical } = mixture.levels;
  return { horizontal, vertical };
}
