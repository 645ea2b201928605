// When a stream was last heard, and how much of it has lately been set aside.
import { SILENT_SECONDS } from "../contract/sensor";
import type { Health } from "../contract/types";

/** A stream that is polled slowly is silent only after this many of its usual periods. */
const SILENT_PERIODS = 10;
/** How long its recent means remember, s. */
const RECENT_SECONDS = 1;

export class StreamMonitor {
  used = 0;
  rejected = 0;
  /** The recent mean of its residuals. */
  recentError = 0;
  private residualSum = 0;
  private residualSquares = 0;
  private heardAt = -Infinity;
  private period = 0;
  private recentCount = 0;
  private rejectedShare = 0;

  get residualMean(): number {
    return this.residualSum / Math.max(1, this.used);
  }

  get residualRms(): number {
    return Math.sqrt(this.residualSquares / Math.max(1, this.used));
  }

  hear(time: number, residual: number, isUsed: boolean): void {
    const elapsed = Math.max(0, time - this.heardAt);
    this.heardAt = Math.max(this.heardAt, time);
    if (elapsed > 0) this.recentCount *= Math.exp(-elapsed / RECENT_SECONDS);
    if (elapsed < Infinity) this.period += 0.1 * (elapsed - this.period);
    this.recentCount++;
    this.recentError += (residual - this.recentError) / this.recentCount;
    this.rejectedShare += (Number(!isUsed) - this.rejectedShare) / Math.max(this.recentCount, 4);
    if (!isUsed) return void this.rejected++;
    this.used++;
    this.residualSum += residual;
    this.residualSquares += residual ** 2;
  }

  /** For a reading that could not be judged. */
  keepAlive(time: number): void {
    this.heardAt = Math.max(this.heardAt, time);
  }

  healthAt(time: number): Health {
    if (this.used + this.rejected === 0) return "waiting";
    if (time - this.heardAt > Math.max(SILENT_SECONDS, SILENT_PERIODS * this.period)) return "silent";
    return this.rejectedShare > 0.5 ? "excluded" : "ok";
  }

  forgetTimes(): void {
    this.heardAt = -Infinity;
    this.rejectedShare = this.recentError = 0;
  }
}
