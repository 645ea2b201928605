import { TUNING } from "./tuning";

/** One step's residuals count as no more than this many times what was expected. */
const CLIP = 10;
/** What was configured counts as this much data, s. */
const PRIOR_SECONDS = 1;

/**
 * A noise density that follows the likelihood's gradient: it rises while a factor's squared residuals exceed their
 * redundancy, the part of the noise that the estimate cannot absorb, and falls while they stay below it.
 */
export class NoiseLevel {
  /** Of the configured density. */
  factor = 1;
  private seconds = PRIOR_SECONDS;
  private usualRedundancy = 0;

  constructor(
    private readonly least: number,
    private readonly most: number,
  ) {}

  study(squaredResiduals: number, redundancy: number, seconds: number): void {
    if (!(redundancy > 1e-9)) return;
    this.seconds = Math.min(TUNING.noiseMemory, this.seconds + seconds / 2);
    const gain = Math.min(0.2, seconds / this.seconds);
    this.usualRedundancy += (redundancy - this.usualRedundancy) * (this.usualRedundancy ? 0.1 : 1);
    const surprise = (squaredResiduals - redundancy) / Math.max(this.usualRedundancy, redundancy);
    const factor = this.factor * Math.exp(0.5 * gain * Math.min(CLIP, surprise));
    this.factor = Math.max(this.least, Math.min(this.most, factor));
  }
}
