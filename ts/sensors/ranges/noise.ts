// What the residuals of all links say of the ranges: how they scatter, which tail is long, and what each is worth.
import { MEDIAN, QUARTILE, SpreadTracker } from "../../sensing/spread";
import { TUNING } from "../../sensing/tuning";
import { LinkNoise } from "./link-noise";

/** The gate is never narrower than this, m: within it the loss decides. */
const LEAST_GATE = 0.5;
/** In scatters: where a tail begins, and beyond which a residual says nothing of a clear path. */
const TAIL = 3;
const BLOCKED = 5;
/** Each tail starts with this many ranges in it. */
const TAIL_PRIOR = 2;
/** The scatter's square must exceed the white noise's by this factor before the rest counts as slow error. */
const SLOW_EVIDENCE = 1.7;
/** Below this speed a link's paths hardly change, m/s. */
const REST_SPEED = 0.1;

export class RangeNoise {
  readonly links: LinkNoise[];
  /** The links that have been heard, by index. */
  readonly heard: number[] = [];
  /** The slow share, summed over the flight. */
  slowSeconds = 0;
  private readonly residual: SpreadTracker;
  private readonly white: SpreadTracker;
  private readonly deviation: SpreadTracker;
  private longTail = TAIL_PRIOR;
  private shortTail = TAIL_PRIOR;
  private restfulness = 0;
  private readonly learns: boolean;

  constructor(sigma: number, links: number, learns: boolean) {
    this.learns = learns;
    this.residual = new SpreadTracker(sigma, QUARTILE);
    this.white = new SpreadTracker(sigma, QUARTILE);
    this.deviation = new SpreadTracker(sigma, MEDIAN);
    this.links = Array.from({ length: links }, () => new LinkNoise(sigma));
  }

  /** How far one range lies from the estimate, tails apart, m. */
  get scatter(): number {
    return this.residual.sigma;
  }

  /** The part of the scatter that does not average out, m². */
  get slowVariance(): number {
    return Math.max(0, this.scatter ** 2 - SLOW_EVIDENCE * this.white.sigma ** 2);
  }

  /** The slow part's share of the scatter's square, leaving out the time at rest, which has been weighed down. */
  get slowShare(): number {
    return ((1 - this.restfulness) * this.slowVariance) / this.scatter ** 2;
  }

  /** The residual at which the loss halves the weight of a range that reads long, m. */
  get tolerance(): number {
    return TUNING.rangeTolerance * this.clearScatter;
  }

  /** How many times more a range may read short. */
  get shortTolerance(): number {
    return Math.max(
      1,
      Math.min((TUNING.shortTolerance * TUNING.clearScatter) / this.clearScatter, this.longTail / this.shortTail),
    );
  }

  /** The gate for a position that is known exactly, m. */
  get limit(): number {
    return Math.max(LEAST_GATE, TUNING.gate * this.scatter);
  }

  /** The sigma that gives one range its due weight, m. A link that is worse than most hides part of it in the fit. */
  sigma(link: LinkNoise): number {
    if (!this.learns) return this.scatter;
    const typical = Math.max(this.deviation.sigma, this.scatter) ** 2;
    const own = Math.max(typical, (link.burstVariance + link.usualVariance) / 2);
    const atRest = this.restfulness * TUNING.restPersistence * this.slowVariance;
    // A blocked path adds one and the same error to all of its link's recent ranges.
    const blocked = 2 * link.recentCount * Math.max(0, link.recentError - 2 * this.scatter) ** 2;
    return Math.sqrt(own * Math.sqrt(own / typical) + atRest + blocked);
  }

  study(link: LinkNoise, time: number, excess: number): void {
    if (!this.learns) return;
    const size = Math.abs(excess);
    this.residual.add(excess);
    if (!Number.isNaN(link.lastExcess)) this.white.add((excess - link.lastExcess) / Math.SQRT2);
    link.lastExcess = excess;
    if (size > this.limit) return;
    const deviation = size < BLOCKED * this.clearScatter ? link.addToBlock(time, excess) : NaN;
    if (deviation >= 0) this.deviation.add(deviation);
    if (size < TAIL * this.scatter) return;
    if (excess > 0) this.longTail++;
    else this.shortTail++;
  }

  age(seconds: number, speed: number): void {
    const kept = Math.exp(-seconds / (2 * TUNING.noiseMemory));
    this.longTail = TAIL_PRIOR + kept * (this.longTail - TAIL_PRIOR);
    this.shortTail = TAIL_PRIOR + kept * (this.shortTail - TAIL_PRIOR);
    this.restfulness = 1 / (1 + (speed / REST_SPEED) ** 2);
    this.slowSeconds += seconds * this.slowShare;
    for (const tracker of [this.residual, this.white, this.deviation]) tracker.age(seconds);
  }

  /** A loose fit widens the residuals, which would loosen the loss in turn. So it follows them only by half. */
  private get clearScatter(): number {
    if (!this.learns) return this.scatter;
    return Math.min(this.scatter, Math.max(TUNING.clearScatter, 0.7 * this.white.sigma, 0.5 * this.scatter));
  }
}
