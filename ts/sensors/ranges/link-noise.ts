// One link's record. Real errors are alike from one range to the next, so its noise is that of the white noise whose
// short means would wander as much as its own do: its Allan deviation. The estimate's own drift hardly enters such
// differences, so a weaker weight cannot feed itself.
import { TUNING } from "../../sensing/tuning";

/** How long a link's recent mean residual remembers, s. */
const RECENT_SECONDS = 1;

const BURST_BLOCKS = 4;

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
        this.burstVariance += (deviation ** 2 - this.burstVariance) / BURST_BLOCKS;
        const gain = Math.max(1 / (this.blocks + 1), TUNING.blockSeconds / (2 * TUNING.noiseMemory));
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
