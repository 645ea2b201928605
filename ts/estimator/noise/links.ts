// Learns each link's noise from its residuals, as white scatter plus an error that changes slowly. Ranges that share
// one slow error are together worth little more than one, however many there are.
import type { Rig } from "../rig";
import { TUNING } from "../tuning";

/** No radio's scatter is believed to be below this, m. */
const LEAST_SCATTER = 0.005;
/** The configured sigma counts as this many ranges. */
const PRIOR_COUNT = 5;
/** A residual counts as no more than this many sigmas, so that the long tail does not widen the core. */
const CLIP = 3;

export class LinkNoise {
  used = 0;
  rejected = 0;
  residualSum = 0;
  residualSquares = 0;
  heardAt = -Infinity;
  /** The share of its recent ranges that failed the gate. */
  rejectedShare = 0;
  /** The recent mean of its residuals, m. */
  slowError = 0;
  whiteVariance: number;
  /** Of the slow error, m². It can fall below zero, as the white part's share is taken out. */
  slowVariance = 0;
  /** Ranges in the time that a slow error lasts. */
  crowd = 0;
  private studiedAt = -Infinity;
  private lastExcess = NaN;
  private memoryCount = PRIOR_COUNT;

  constructor(sigma: number) {
    this.whiteVariance = sigma ** 2;
  }

  study(time: number, excess: number, limit: number): void {
    const elapsed = Math.max(0, time - this.studiedAt);
    this.studiedAt = time;
    if (elapsed > 0) {
      this.crowd *= Math.exp(-elapsed / TUNING.slowErrorSeconds);
      this.memoryCount = Math.max(PRIOR_COUNT, this.memoryCount * Math.exp(-elapsed / TUNING.linkMemory));
    }
    this.crowd++;
    this.memoryCount++;
    const change = excess - this.lastExcess;
    this.lastExcess = excess;
    if (Number.isFinite(change)) {
      const white = Math.min(0.5 * change * change, CLIP ** 2 * this.whiteVariance);
      this.whiteVariance += (white - this.whiteVariance) / Math.min(this.memoryCount, 200);
      this.whiteVariance = Math.max(this.whiteVariance, LEAST_SCATTER ** 2);
    }
    this.slowError += (Math.max(-limit, Math.min(limit, excess)) - this.slowError) / this.crowd;
    this.slowVariance += (this.slowPower - this.slowVariance) / this.memoryCount;
  }

  /** The usual time between its ranges, s. */
  get period(): number {
    return TUNING.linkMemory / this.memoryCount;
  }

  get slowPower(): number {
    return this.slowError ** 2 - this.whiteVariance / Math.max(1, 2 * this.crowd - 1);
  }

  forgetTimes(): void {
    this.heardAt = this.studiedAt = -Infinity;
    this.rejectedShare = this.slowError = 0;
  }
}

export class RangeNoise {
  readonly links: LinkNoise[];
  /** The links that have been heard, by index. */
  readonly heard: number[] = [];
  /** The median over the links: a blocked one does not raise it. */
  private typicalSlowVariance = 0;
  private readonly learns: boolean;
  private readonly configuredSigma: number;

  constructor(rig: Rig) {
    this.learns = rig.settings.learn.noise;
    this.configuredSigma = rig.settings.ranges.sigma;
    this.links = rig.links.map(() => new LinkNoise(this.configuredSigma));
  }

  pool(): void {
    const variances = this.heard.map((link) => this.links[link].slowVariance).sort((a, b) => a - b);
    this.typicalSlowVariance = Math.max(0, variances[Math.floor(variances.length * TUNING.pool)] ?? 0);
  }

  /** How far one range lies from the truth, m. */
  scatter(link: LinkNoise): number {
    return this.learns ? Math.sqrt(link.whiteVariance + this.typicalSlowVariance) : this.configuredSigma;
  }

  /** The sigma that gives one range its due weight, m. */
  sigma(link: LinkNoise): number {
    if (!this.learns) return this.configuredSigma;
    const slow = Math.max(this.typicalSlowVariance, link.slowVariance, TUNING.fast * link.slowPower);
    return Math.sqrt(link.whiteVariance + TUNING.slowErrorGain * slow * 2 * link.crowd);
  }
}
