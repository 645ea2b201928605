import { TUNING } from "./tuning";

/** No radio's scatter is believed to be below this, m. */
const LEAST_SIGMA = 0.005;
/** The first guess counts as this many values. */
const PRIOR_COUNT = 20;

/** A share of a normal variable's values, and the size in sigmas below which they lie. */
export const QUARTILE = { share: 0.25, sigmas: 0.3186 };
export const MEDIAN = { share: 0.5, sigmas: 0.6745 };

/** The sigma of a normal core, tracked by a quantile of the values' sizes. A long tail hardly moves it. */
export class SpreadTracker {
  private count = PRIOR_COUNT;

  constructor(
    public sigma: number,
    private readonly quantile: typeof MEDIAN,
  ) {}

  add(value: number): void {
    const { share, sigmas } = this.quantile;
    const vote = Math.abs(value) > sigmas * this.sigma ? 2 : 2 - 2 / share;
    this.sigma = Math.max(LEAST_SIGMA, this.sigma * Math.exp(vote / ++this.count));
  }

  age(seconds: number): void {
    this.count = Math.max(PRIOR_COUNT, this.count * Math.exp(-seconds / TUNING.noiseMemory));
  }
}
