// Where a hypothesis has been says where it is likely to be. Vehicles mostly stay near the heights that they have flown at,
// and above the ground that they stood on. That settles a side where nothing else does, but it is no evidence.
import { heightBand, TUNING } from "../../config/tuning";

/** Those that it has kept to, m, and for how long. */
export type Heights = Record<"mean" | "sigma" | "seconds", number>;

export class HeightPrior {
  /** Minus the log of the probability of its heights so far. */
  surprisal = 0;
  private mean = 0;
  private variance = 0;
  private seconds = 0;
  private ground = -Infinity;

  begin(ground: number): void {
    this.surprisal = this.mean = this.variance = this.seconds = 0;
    this.ground = ground;
  }

  get heights(): Heights {
    return { mean: this.mean, sigma: Math.sqrt(this.variance), seconds: this.seconds };
  }

  set heights({ mean, sigma, seconds }: Heights) {
    [this.mean, this.variance, this.seconds] = [mean, sigma ** 2, seconds];
  }

  add(z: number, seconds: number): void {
    const least = heightBand() ** 2;
    const variance = this.variance + least;
    const depth = Math.max(0, this.ground - z - heightBand());
    const squares = (z - this.mean) ** 2 / variance + Math.log(variance) + depth ** 2 / least;
    if (this.seconds > 0) this.surprisal += (seconds / TUNING.heightPriorSeconds) * (squares / 2);
    this.seconds = Math.min(TUNING.noiseMemory, this.seconds + seconds);
    const gain = seconds / this.seconds;
    this.variance = (1 - gain) * (this.variance + gain * (z - this.mean) ** 2);
    this.mean += gain * (z - this.mean);
  }
}
