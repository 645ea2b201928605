// Learns the ranges' noise from their residuals. Real errors are alike from one range to the next, so a link's sigma
// is that of the white noise whose short means would wander as much as its own do: its Allan deviation. The estimate's
// own drift hardly enters such differences, so a weaker weight cannot feed itself.
import type { Rig } from "../rig";
import { TUNING } from "../tuning";
import { SpreadTracker } from "./spread";

/** How long a link's recent mean residual remembers, s. */
const RECENT_SECONDS = 1;

export class LinkNoise {
  used = 0;
  rejected = 0;
  residualSum = 0;
  residualSquares = 0;
  heardAt = -Infinity;
  /** The share of its recent ranges that failed the gate. */
  rejectedShare = 0;
  /** The recent mean of its residuals, m, and how many ranges that is of. */
  recentError = 0;
  recentCount = 0;
  /** The usual time between its ranges, s. */
  period = 0;
  /** Allan variances, m²: over the last few blocks, and over the link's memory. */
  burstVariance: number;
  usualVariance: number;
  lastExcess = NaN;
  private blocks = 0;
  private block = { start: -Infinity, sum: 0, count: 0 };
  private lastMean = NaN;
  private lastCount = 0;

  constructor(sigma: number) {
    this.burstVariance = this.usualVariance = sigma ** 2;
  }

  hear(time: number, excess: number, isUsed: boolean): void {
    const elapsed = Math.max(0, time - this.heardAt);
    this.heardAt = Math.max(this.heardAt, time);
    if (elapsed > 0) this.recentCount *= Math.exp(-elapsed / RECENT_SECONDS);
    if (elapsed < Infinity) this.period += 0.1 * (elapsed - this.period);
    this.recentCount++;
    this.recentError += (excess - this.recentError) / this.recentCount;
    this.rejectedShare += (Number(!isUsed) - this.rejectedShare) / Math.max(this.recentCount, 4);
  }

  /** Returns the deviation that a finished block shows, or NaN. */
  addToBlock(time: number, excess: number): number {
    const { block } = this;
    let deviation = NaN;
    if (time - block.start > TUNING.blockSeconds - 1e-6) {
      const mean = block.sum / block.count;
      deviation = Math.abs(mean - this.lastMean) / Math.sqrt(1 / block.count + 1 / this.lastCount);
      if (deviation >= 0) {
        this.blocks++;
        this.burstVariance += (deviation ** 2 - this.burstVariance) / TUNING.jn;
        const gain = Math.max(1 / (this.blocks + 1), TUNING.blockSeconds / TUNING.linkMemory);
        this.usualVariance += gain * (deviation ** 2 - this.usualVariance);
      }
      this.lastMean = mean;
      this.lastCount = block.count;
      block.start = time;
      block.sum = block.count = 0;
    }
    block.sum += excess;
    block.count++;
    return deviation;
  }

  forgetTimes(): void {
    this.heardAt = this.block.start = -Infinity;
    this.rejectedShare = this.recentError = 0;
  }
}

export class RangeNoise {
  readonly links: LinkNoise[];
  /** The links that have been heard, by index. */
  readonly heard: number[] = [];
  private readonly residual: SpreadTracker;
  readonly white: SpreadTracker;
  private readonly deviation: SpreadTracker;
  private longTail = 2;
  private shortTail = 2;
  private persistence = 1;
  private readonly learns: boolean;

  constructor(private readonly rig: Rig) {
    const { sigma } = rig.settings.ranges;
    this.learns = rig.settings.learn.noise;
    this.residual = new SpreadTracker(sigma, TUNING.q);
    this.white = new SpreadTracker(sigma, 0.25);
    this.deviation = new SpreadTracker(sigma, 0.5);
    this.links = rig.links.map(() => new LinkNoise(sigma));
  }

  get shortTolerance(): number {
    return Math.max(1, Math.min(TUNING.shortTolerance, this.longTail / this.shortTail));
  }

  study(link: LinkNoise, time: number, excess: number): void {
    if (!this.learns) return;
    this.residual.add(time, excess);
    const change = (excess - link.lastExcess) / Math.SQRT2; link.lastExcess = excess;
    if (change === change) this.white.add(time, change);
    const limit = this.limit();
    if (Math.abs(excess) > limit) return;
    const c = TUNING.clip * this.core();
    const deviation = Math.abs(excess) > c && TUNING.skip ? NaN : link.addToBlock(time, Math.max(-c, Math.min(c, excess)));
    if (deviation >= 0) this.deviation.add(time, deviation);
    if (Math.abs(excess) > 3 * this.scatter()) {
      if (excess > 0) this.longTail++;
      else this.shortTail++;
    }
  }

  pool(_: unknown, speed: number, time: number, seconds: number): void {
    const kept = Math.exp(-seconds / TUNING.linkMemory);
    this.longTail = 2 + kept * (this.longTail - 2);
    this.shortTail = 2 + kept * (this.shortTail - 2);
    this.persistence = 1 + TUNING.rest / (1 + (speed / TUNING.restSpeed) ** 2);
  }

  /** How far one range on a clear path lies from the truth, m. */
  scatter(): number {
    return this.residual.sigma;
  }

  core(): number { return Math.min(this.scatter(), Math.max(TUNING.clear, TUNING.wk * this.white.sigma, TUNING.ck * this.scatter())); }
  tolerance(): number {
    return TUNING.rangeTolerance * this.core();
  }

  limit(): number {
    return Math.max(TUNING.minGate, TUNING.gate * this.scatter());
  }

  /** The sigma that gives one range its due weight, m. */
  sigma(link: LinkNoise): number {
    const typical = Math.max(this.deviation.sigma, TUNING.ts ? this.scatter() : this.core()) ** 2;
    const own = TUNING.jg * link.burstVariance + (1 - TUNING.jg) * link.usualVariance;
    const v = Math.max(TUNING.fl * typical, own * (own / typical) ** TUNING.pw);
    return TUNING.sm * Math.sqrt(v + (this.persistence - 1) * Math.max(0, typical - TUNING.wx * this.white.sigma ** 2));
  }
}
