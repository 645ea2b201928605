// A measurement's noise: a Gaussian, and perhaps a long tail on either side of it.
import { TUNING } from "../config/tuning";
import type { NoiseId } from "../graph/lane";
import type { Density } from "../graph/nodes";
import type { Sums } from "../graph/statistics";
import type { Window } from "../graph/window";
import type { Scale } from "./scale";

type Learned = Pick<Window, "learned">;
/** The two tails together must leave some of the density to the Gaussian. */
const MOST_SHARE = 0.45;
const [RESIDUALS, BELOW, ABOVE] = [0, 1, 2];

/** The probabilities that a residual comes from the tail below zero and from that above, under a Dirichlet prior. */
export class Tails {
  static readonly SIZE = 3;

  constructor(
    private readonly at: number,
    readonly parent?: Tails,
  ) {}

  in(window: Learned): [below: number, above: number] {
    const { learned } = window;
    const usual = this.parent?.in(window) ?? [TUNING.outlierShare, TUNING.outlierShare];
    // The prior is worth one outlier, and less for one link, whose outliers come in bursts.
    const weight = 1 / TUNING.outlierShare / (this.parent ? TUNING.linkSpan : 1);
    const total = learned[this.at + RESIDUALS] + weight;
    return [
      (learned[this.at + BELOW] + weight * usual[0]) / total,
      (learned[this.at + ABOVE] + weight * usual[1]) / total,
    ];
  }

  learn({ learned }: Learned, seen: readonly Sums[], kept: number): void {
    for (let i = 0; i < Tails.SIZE; i++) learned[this.at + i] *= kept;
    for (const { residuals, inTailBelow, inTailAbove } of seen) {
      learned[this.at + RESIDUALS] += residuals;
      learned[this.at + BELOW] += inTailBelow;
      learned[this.at + ABOVE] += inTailAbove;
    }
  }

  save({ learned }: Learned): number[] {
    return [...learned.subarray(this.at, this.at + Tails.SIZE)];
  }

  load({ learned }: Learned, counts: readonly number[]): void {
    learned.set(counts, this.at);
  }

  forget({ learned }: Learned): void {
    learned.fill(0, this.at, this.at + Tails.SIZE);
  }
}

export interface NoiseSpec {
  /** Of the residual that it is for. */
  rows: 1 | 3;
  sigma: number | Scale;
  tails?: Tails;
  /** A factor on the tail above zero. */
  rarity?: number;
  /** For one with tails: the share of an independent residual that each is worth. */
  exponent?(): number;
}

export class Noise implements NoiseId {
  /** The integrals of the Gaussian and of the tail, each with a peak of 1. */
  private readonly masses: { core: number; tail: number };

  constructor(
    readonly index: number,
    readonly spec: NoiseSpec,
    tailSigmas: number,
  ) {
    const { rows } = spec;
    this.masses = { core: (2 * Math.PI) ** (rows / 2), tail: Math.PI ** ((rows + 1) / 2) * tailSigmas ** rows };
  }

  sigmaIn(window: Learned | undefined): number {
    const { sigma } = this.spec;
    return typeof sigma === "number" ? sigma : sigma.in(window);
  }

  forget(window: Learned): void {
    const { sigma, tails } = this.spec;
    if (typeof sigma !== "number") sigma.forget(window);
    tails?.forget(window);
  }

  densityIn(window: Learned): Density {
    const { rows, tails } = this.spec;
    const { core, tail } = this.masses;
    const sigma = this.sigmaIn(window);
    const shares = tails?.in(window);
    const above = shares ? Math.min(shares[1], MOST_SHARE) * (rows === 1 ? 2 : 1) : 0;
    // A residual of three rows has no sides, and counts as above.
    const below = shares && rows === 1 ? 2 * Math.min(shares[0], MOST_SHARE) : above;
    const height = core / ((1 - (below + above) / 2) * tail);
    const tailBelow = below * height;
    const tailAbove = above * (this.spec.rarity ?? 1) * height;
    const mass = ((core + tailBelow * tail) / (1 + tailBelow) + (core + tailAbove * tail) / (1 + tailAbove)) / 2;
    const normalizer = Math.log(rows === 1 ? sigma * mass : sigma * sigma * sigma * mass);
    return { weight: 1 / sigma, tailBelow, tailAbove, normalizer, exponent: this.spec.exponent?.() ?? 1 };
  }
}
