// What is believed of the constant blocks before any data, and how they drift.
import type { Block } from "../core/blocks";
import type { Combination } from "../core/prior";
import type { Window } from "../core/window";
import { Plane } from "../geometry/plane";
import { TUNING } from "../sensing/tuning";
import type { Rig } from "./rig";

/** Radios that were never calibrated also differ from each other this many times more. */
const UNCALIBRATED_SPREAD = 8;

const alone = (block: Block): Combination => [[block, 0, 1]];

export class CalibrationBelief {
  private readonly commonBiasSigma: number;
  private readonly anchors: Block[];
  private readonly allAnchors: Combination;
  private readonly biases: Block[];
  private readonly variances = new Map<Block, number>();
  /** What the common bias takes from the information on the anchors' sum. */
  private readonly shared: number;

  /** An anchor's block holds the common bias too, which ties the anchors' blocks together. */
  constructor({ site, problem }: Rig, radios: "calibrated" | "uncalibrated") {
    const isCalibrated = radios === "calibrated";
    this.commonBiasSigma = isCalibrated ? TUNING.commonBiasSigma : TUNING.uncalibratedSigma;
    const spread = isCalibrated ? 1 : UNCALIBRATED_SPREAD;
    const layout = new Plane(site.anchors.map(({ position }) => position));
    const own = (spread * Math.max(TUNING.radioBiasSigma, TUNING.surveyShare * layout.spread)) ** 2;
    this.anchors = [...new Set(site.anchors.flatMap(({ bias }) => bias ?? []))];
    this.allAnchors = this.anchors.flatMap(alone);
    this.biases = [...this.anchors, ...site.antennas.flatMap(({ bias }) => bias ?? [])];
    for (const block of problem.blocks.active.filter(({ spec }) => spec.process.kind === "constant")) {
      const sigma = block.spec.prior.sigma * (this.biases.includes(block) ? spread : 1);
      this.variances.set(block, this.anchors.includes(block) ? own : sigma ** 2);
    }
    const common = this.commonBiasSigma ** 2;
    this.shared = common / (own * (own + this.anchors.length * common));
  }

  /** The mean of the anchors' biases, m. */
  commonBias(window: Window): number {
    return this.anchors.reduce((sum, block) => sum + window.value(block) / this.anchors.length, 0);
  }

  /** Of the least certain anchor's bias, m². */
  biasVariance({ covariance }: Window): number {
    return Math.max(0, ...this.anchors.map((block) => covariance.variance(block)));
  }

  /** Forgets what the window's prior knew of the calibration, down to this belief's sigmas. */
  adopt(window: Window): void {
    this.loosen(window, 1);
  }

  impose(window: Window): void {
    this.pull(window, this.variances.keys(), 1);
  }

  drift(window: Window, seconds: number): void {
    this.loosen(window, seconds / TUNING.calibrationMemory);
  }

  /** Draws the values back to zero as fast as they drift: with no data, the belief returns to what it first was. */
  recall(window: Window, seconds: number): void {
    this.pull(window, this.variances.keys(), seconds / TUNING.calibrationMemory);
  }

  /**
   * Slow errors come back with the place, so a longer flight does not average them out, and the biases would take them
   * up. The belief that the biases are zero is therefore repeated, as far as the scatter is slow (from 0 to 1).
   */
  insist(window: Window, seconds: number, slowShare: number): void {
    if (slowShare > 0) this.pull(window, this.biases, (slowShare * seconds) / TUNING.insistenceSeconds);
  }

  private pull({ prior }: Window, blocks: Iterable<Block>, share: number): void {
    for (const block of blocks) prior.believe(alone(block), 0, share / (this.variances.get(block) ?? Infinity));
    prior.believe(this.allAnchors, 0, -share * this.shared);
  }

  private loosen({ prior }: Window, share: number): void {
    prior.loosen(this.allAnchors, share * this.commonBiasSigma ** 2);
    for (const [block, variance] of this.variances) prior.loosen(alone(block), share * variance);
  }
}
