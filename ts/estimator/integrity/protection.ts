// Protection levels: how far off a pose may be, at a risk of 1 in 1,000. Each way in which it can be off is a Gaussian
// with a probability, and the level is the quantile of their mixture.
import { TUNING } from "../../config/tuning";
import type { Core } from "../../graph/core";
import { ErrorParts, type Spread } from "../../graph/error-parts";
import { ORDER, SIDE } from "../covariance";
import type { PerAxis } from "../types";

export const RISK = 1e-3;
export const AXES = ["horizontal", "vertical", "heading"] as const;
/** A Gaussian's quantile at that risk, in the plane and along a line. */
const [PLANE_SIGMAS, LINE_SIGMAS] = [3.72, 3.29];
const HEADING = (ORDER.attitude + 2) * (SIDE + 1);

export const spreadOf = (covariance: ArrayLike<number>): Spread => ({
  xx: covariance[0],
  xy: covariance[1],
  yy: covariance[SIDE + 1],
  zz: covariance[2 * (SIDE + 1)],
  heading: covariance[HEADING],
});

const widestVariance = ({ xx, xy, yy }: Spread): number => (xx + yy) / 2 + Math.sqrt(((xx - yy) / 2) ** 2 + xy * xy);

export class ErrorMixture<Cause> {
  protected readonly parts: ErrorParts;
  /** Of each part. */
  protected readonly causes: Cause[] = [];
  private total = 0;

  /** It has room for this many errors with no fault, and this many with one. */
  constructor(core: Core, sound: number, faulty: number) {
    this.parts = new ErrorParts(core, 2 * sound + faulty);
  }

  clear(): void {
    this.total = this.causes.length = 0;
    this.parts.clear();
  }

  /** `offset` is its mean's: x, y, z and the heading. However likely a fault is, it makes no other error less so. */
  add(cause: Cause, odds: number, offset: readonly number[], spread: Spread): void {
    this.causes.push(cause);
    this.parts.add(odds, offset, spread);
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
    const levels = this.parts.levels(RISK * this.total);
    if (!(levels.heading < Math.PI)) levels.heading = Infinity;
    return levels;
  }

  /** What sets a horizontal level. */
  causeOf(level: number): Cause | undefined {
    return this.causes[this.parts.likeliestBeyond(level)];
  }
}

const grown = (level: number, sigmas: number, variance: number): number =>
  Math.sqrt(level ** 2 + sigmas ** 2 * Math.max(0, variance));

/** The levels of a pose whose covariance has grown since they were set, as it does when the pose is carried on. */
export function widened(levels: PerAxis<number>, before: ArrayLike<number>, after: ArrayLike<number>): PerAxis<number> {
  const from = spreadOf(before);
  const to = spreadOf(after);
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
