// Protection levels: how far off a pose may be, at a risk of 1 in 1,000. Each way in which it can be off is a Gaussian
// with a probability, and the level is the quantile of their mixture.
import { TUNING } from "../../config/tuning";
import { ORDER, SIDE } from "../covariance";
import type { PerAxis } from "../types";

export const RISK = 1e-3;
export const AXES = ["horizontal", "vertical", "heading"] as const;
/** A Gaussian's quantile at that risk, in the plane and along a line. */
const [PLANE_SIGMAS, LINE_SIGMAS] = [3.72, 3.29];
const BISECTIONS = 8;
const HEADING = (ORDER.attitude + 2) * (SIDE + 1);

/** The variances that the three levels rest on. */
export type Spread = Record<"xx" | "xy" | "yy" | "zz" | "heading", number>;

export const spreadOf = (covariance: ArrayLike<number>): Spread => ({
  xx: covariance[0],
  xy: covariance[1],
  yy: covariance[SIDE + 1],
  zz: covariance[2 * (SIDE + 1)],
  heading: covariance[HEADING],
});

/** With an error that moves x, y, z and the heading by `gain` for each unit. */
export const spreadWith = ({ xx, xy, yy, zz, heading }: Spread, gain: readonly number[], variance: number): Spread => ({
  xx: xx + gain[0] * gain[0] * variance,
  xy: xy + gain[0] * gain[1] * variance,
  yy: yy + gain[1] * gain[1] * variance,
  zz: zz + gain[2] * gain[2] * variance,
  heading: heading + gain[3] * gain[3] * variance,
});

const widestVariance = ({ xx, xy, yy }: Spread): number => (xx + yy) / 2 + Math.sqrt(((xx - yy) / 2) ** 2 + xy * xy);

/** The chance that a Gaussian passes `t` sigmas upwards, after Börjesson and Sundberg. It is good to 0.3 %. */
function upperTail(t: number): number {
  if (t < 0) return 1 - upperTail(-t);
  return (0.39894 * Math.exp((-t * t) / 2)) / (0.661 * t + 0.339 * Math.sqrt(t * t + 5.51));
}

type Tail = (level: number, offset: number, sigma: number) => number;
const alongLine: Tail = (level, offset, sigma) =>
  upperTail((level - offset) / sigma) + upperTail((level + offset) / sigma);
/** An upper bound, which is exact for a round Gaussian with no offset. */
const inPlane: Tail = (level, offset, sigma) => Math.exp(-(Math.max(0, (level - offset) / sigma) ** 2) / 2);

/** A mixture of errors along one axis. */
class Errors {
  private count = 0;
  private readonly weights: number[] = [];
  private readonly offsets: number[] = [];
  private readonly sigmas: number[] = [];

  constructor(private readonly tail: Tail) {}

  clear(): void {
    this.count = 0;
  }

  add(weight: number, offset: number, variance: number): void {
    const at = this.count++;
    this.weights[at] = weight;
    this.offsets[at] = offset;
    this.sigmas[at] = Math.sqrt(Math.max(1e-18, variance));
  }

  /** `risk` is on the scale of the weights. */
  quantile(risk: number): number {
    const { count, weights, offsets, sigmas, tail } = this;
    let [low, high] = [0, 0];
    for (let i = 0; i < count; i++) {
      // No part may take more than the whole risk, and it is enough that each takes its share.
      const odds = weights[i] / risk;
      if (odds > 2) low = Math.max(low, offsets[i] + sigmas[i] * Math.sqrt(Math.log(odds / 2)));
      if (odds * count > 1) high = Math.max(high, offsets[i] + sigmas[i] * Math.sqrt(2 * Math.log(odds * count)));
    }
    if (!(high < Infinity)) return Infinity;
    for (let round = 0; round < BISECTIONS; round++) {
      const level = Math.sqrt(Math.max(low, high / 1e3) * high);
      let sum = 0;
      for (let i = 0; i < count && sum <= risk; i++)
        if (level < offsets[i] + 6 * sigmas[i]) sum += weights[i] * tail(level, offsets[i], sigmas[i]);
      if (sum > risk) low = level;
      else high = level;
    }
    return high;
  }

  /** Which part passes a level most often. */
  likeliestBeyond(level: number): number {
    const shares = this.weights
      .slice(0, this.count)
      .map((weight, i) => weight * this.tail(level, this.offsets[i], this.sigmas[i]));
    return shares.indexOf(Math.max(...shares));
  }
}

export class ErrorMixture<Cause> {
  private total = 0;
  private readonly causes: Cause[] = [];
  private readonly horizontal = new Errors(inPlane);
  private readonly vertical = new Errors(alongLine);
  private readonly heading = new Errors(alongLine);

  clear(): void {
    this.total = this.causes.length = 0;
    for (const axis of AXES) this[axis].clear();
  }

  /** `offset` is its mean's: x, y, z and the heading. However likely a fault is, it makes no other error less so. */
  add(cause: Cause, odds: number, offset: readonly number[], spread: Spread): void {
    this.causes.push(cause);
    this.horizontal.add(odds, Math.sqrt(offset[0] ** 2 + offset[1] ** 2), widestVariance(spread));
    this.vertical.add(odds, Math.abs(offset[2]), spread.zz);
    this.heading.add(odds, Math.abs(offset[3]), spread.heading);
  }

  /** The same for one with no fault, whose covariance may yet be too narrow, and whose sensors may be mounted askew. */
  addSound(cause: Cause, odds: number, offset: readonly number[], spread: Spread): void {
    const { xx, xy, yy, zz, heading } = spread;
    const k = TUNING.overconfidence ** 2;
    this.total += odds;
    this.add(cause, odds, offset, spread);
    const wide = {
      xx: k * xx,
      xy: k * xy,
      yy: k * yy,
      zz: k * zz,
      heading: k * heading + (TUNING.roughAngle / 2) ** 2,
    };
    this.add(cause, odds * 2 * TUNING.outlierShare, offset, wide);
  }

  get levels(): PerAxis<number> {
    const risk = RISK * this.total;
    const heading = this.heading.quantile(risk);
    return {
      horizontal: this.horizontal.quantile(risk),
      vertical: this.vertical.quantile(risk),
      heading: heading < Math.PI ? heading : Infinity,
    };
  }

  /** What sets a horizontal level. */
  causeOf(level: number): Cause | undefined {
    return this.causes[this.horizontal.likeliestBeyond(level)];
  }
}

/** The levels of a pose whose covariance has grown since they were set, as it does when the pose is carried on. */
export function widened(levels: PerAxis<number>, before: ArrayLike<number>, after: ArrayLike<number>): PerAxis<number> {
  const [from, to] = [spreadOf(before), spreadOf(after)];
  const grown = (level: number, sigmas: number, variance: number): number =>
    Math.sqrt(level ** 2 + sigmas ** 2 * Math.max(0, variance));
  const heading = grown(levels.heading, LINE_SIGMAS, to.heading - from.heading);
  return {
    horizontal: grown(levels.horizontal, PLANE_SIGMAS, widestVariance(to) - widestVariance(from)),
    vertical: grown(levels.vertical, LINE_SIGMAS, to.zz - from.zz),
    heading: heading < Math.PI ? heading : Infinity,
  };
}

export const validity = (protection: PerAxis<number>, limit: PerAxis<number>): PerAxis<boolean> => ({
  horizontal: protection.horizontal <= limit.horizontal,
  vertical: protection.vertical <= limit.vertical,
  heading: protection.heading <= limit.heading,
});
