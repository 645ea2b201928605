// What a set of links' residuals show over seconds: how much of their errors does not average out.
import { TUNING } from "../../config/tuning";

/** A longer silence of one link counts as this long, s. */
const LONGEST_SECONDS = 1;

export class Persistence {
  private meanSquare = 0;
  /** The usual time between two measurements of one link, s. */
  period = LONGEST_SECONDS;
  private linkSeconds = 0;
  private movingSeconds = 0;
  private readonly links = new Map<number, { time: number; mean: number }>();

  /** The root mean square of the links' recent mean residuals, less what white noise would give, m. */
  get size(): number {
    return Math.sqrt(Math.max(0, this.meanSquare));
  }

  /** From 1 down to 0, as motion gives the errors that last a chance to show. */
  get unprovenShare(): number {
    return Math.exp(-this.movingSeconds / TUNING.repeatSeconds);
  }

  /** `sigma` is that of a usual residual. At rest the estimate absorbs what lasts, so small residuals prove nothing. */
  add(link: number, time: number, residual: number, sigma: number, isAtRest: boolean): void {
    const known = this.links.get(link);
    if (!known) return void this.links.set(link, { time, mean: 0 });
    const elapsed = time - known.time;
    if (!(elapsed > 0)) return;
    const seconds = Math.min(LONGEST_SECONDS, elapsed);
    const limit = (TUNING.gate / 2) * sigma;
    known.time = time;
    if (!isAtRest) this.movingSeconds += seconds / this.links.size;
    const gain = seconds / TUNING.repeatSeconds;
    known.mean += gain * (Math.max(-limit, Math.min(limit, residual)) - known.mean);
    this.period += (Math.min(elapsed, TUNING.noiseMemory) - this.period) / 50;
    const square = known.mean ** 2 - (gain / 2) * sigma ** 2;
    if (isAtRest && square < this.meanSquare && this.linkSeconds > TUNING.repeatSeconds * this.links.size) return;
    this.linkSeconds = Math.min(TUNING.noiseMemory * Math.min(this.links.size, 24), this.linkSeconds + seconds);
    this.meanSquare += (seconds / this.linkSeconds) * (square - this.meanSquare);
  }

  /** For another estimate, or another clock. */
  forget(): void {
    this.links.clear();
    this.meanSquare = this.linkSeconds = this.movingSeconds = 0;
  }
}
