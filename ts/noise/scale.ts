import { TUNING } from "../config/tuning";
import type { Window } from "../graph/window";

export interface ScaleSpec {
  /** Its name in a calibration. One that has none is not carried to the next flight. */
  key?: string;
  /** Where it starts, and where its prior is centred: a figure, or the scale that its like have in common. */
  usual: number | Scale;
  /** The factor on that which holds until there is evidence: 1 if left out. */
  first?: number;
  /** Its bounds, as factors on that. */
  least: number;
  most: number;
  /** Then small residuals at rest are no reason to trust it in motion, and take it no lower than it was at first. */
  isQuietAtRest?: boolean;
}

/** The growth is the share of its first value by which it has grown, so that a window which has learned nothing is zero. */
const [GROWTH, EVIDENCE] = [0, 1];
/** Where nothing was measured it is zero but for rounding, whose sign must not matter. */
const LEAST_REDUNDANCY = 1e-9;

/**
 * A sigma that is learned. Its variance grows while the whitened residuals' squares exceed their redundancy, and shrinks
 * while they fall short: Förstner's form of the maximisation step, under a log-normal prior.
 */
export class Scale {
  static readonly SIZE = 2;
  readonly parent: Scale | undefined;
  private readonly first: number;
  /** Where it has no parent. */
  private readonly usual: number;

  constructor(
    private readonly at: number,
    readonly spec: ScaleSpec,
  ) {
    this.first = spec.first ?? 1;
    this.parent = spec.usual instanceof Scale ? spec.usual : undefined;
    this.usual = spec.usual instanceof Scale ? NaN : spec.usual;
  }

  /** Of what is usual. */
  factorIn({ learned }: Pick<Window, "learned">): number {
    return this.first * (1 + learned[this.at + GROWTH]);
  }

  in(window: Pick<Window, "learned"> | undefined): number {
    return (this.parent ? this.parent.in(window) : this.usual) * (window ? this.factorIn(window) : this.first);
  }

  /** `kept` is the share of the earlier evidence that still counts. Returns the factor by which the variance grew. */
  learn(
    { learned }: Pick<Window, "learned">,
    squares: number,
    redundancy: number,
    kept: number,
    isAtRest = false,
  ): number {
    if (!(redundancy > LEAST_REDUNDANCY)) return 1;
    const before = 2 * Math.log(this.factorIn({ learned }));
    const past = TUNING.noisePriorWeight + kept * learned[this.at + EVIDENCE];
    const pull = ((1 - kept) * TUNING.noisePriorWeight) / (past + redundancy);
    const after = (1 - pull) * before + Math.log((past + squares) / (past + redundancy));
    const least =
      isAtRest && this.spec.isQuietAtRest ? Math.min(before, 2 * Math.log(this.first)) : 2 * Math.log(this.spec.least);
    const bounded = Math.max(least, Math.min(2 * Math.log(this.spec.most), after));
    learned[this.at + GROWTH] = Math.exp(bounded / 2) / this.first - 1;
    learned[this.at + EVIDENCE] = kept * learned[this.at + EVIDENCE] + redundancy;
    return Math.exp(bounded - before);
  }

  /** Starts from a sigma that was learned before, as far as its bounds allow. */
  resume(window: Pick<Window, "learned">, sigma: number): void {
    const { least, most } = this.spec;
    const factor = Math.max(least, Math.min(most, (sigma / this.in(window)) * this.factorIn(window)));
    window.learned[this.at + GROWTH] = factor / this.first - 1;
  }

  /** Its sigma, and the evidence that that rests on. */
  save(window: Pick<Window, "learned">): number[] {
    return [this.in(window), window.learned[this.at + EVIDENCE]];
  }

  load(window: Pick<Window, "learned">, [sigma, evidence]: readonly number[]): void {
    this.resume(window, sigma);
    window.learned[this.at + EVIDENCE] = evidence;
  }

  copy(from: Pick<Window, "learned">, to: Pick<Window, "learned">): void {
    to.learned.set(from.learned.subarray(this.at, this.at + Scale.SIZE), this.at);
  }

  forget({ learned }: Pick<Window, "learned">): void {
    learned.fill(0, this.at, this.at + Scale.SIZE);
  }
}
