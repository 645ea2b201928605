// The white noise of a row's innovations, from their second differences. Neither a jump nor an estimate that runs away
// counts in those. It shows at once that a sensor is far noisier than was said, which the learner would take for outliers.
import { quantile } from "../../geometry/statistics";

const COUNT = 60;
/** Nothing is known of the first sample's noise, and it would count for ever. */
const FIRST_INFLATION = 4;
/** An outlier spoils three of them, so the lower third is taken. This is its size, in sigmas. */
const [SHARE, SHARE_SIGMAS] = [1 / 3, 0.4307 * Math.sqrt(6)];
/** The learner finds a factor up to this by itself. */
const LEARNABLE = 2;

export class Scatter {
  /** The factor on the row's stated sigma. */
  inflation = FIRST_INFLATION;
  /** From the last innovation but one to the last, in stated sigmas. */
  change = NaN;
  private last = NaN;
  private readonly bends: number[] = [];

  /** Both are in stated sigmas. `variance` is the prediction's. */
  add(innovation: number, variance: number): void {
    const { bends } = this;
    const change = innovation - this.last;
    const bend = Math.abs(Number.isNaN(this.change) ? Math.sqrt(3) * change : change - this.change);
    [this.last, this.change] = [innovation, change];
    if (Number.isNaN(bend)) return;
    if (bends.push(bend) > COUNT) bends.shift();
    this.inflation = Math.sqrt(Math.max(1, ((quantile(bends, SHARE) / SHARE_SIGMAS) ** 2 - variance) / LEARNABLE ** 2));
  }
}
