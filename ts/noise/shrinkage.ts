// A prior for calibration errors whose size is itself unknown, by orders of magnitude: most radios are calibrated to a
// centimetre, and some are a metre off. It is a spike at zero and a slab of Gaussians of many widths. Each window stands
// one Gaussian in for it, as expectation propagation does, and revises that as the evidence grows. In a warm window
// it is a prior for the change from the carried value, and every width has that value's variance besides.
import { TUNING } from "../config/tuning";
import { Block } from "../graph/blocks";
import type { Problem } from "../graph/problem";
import type { Window } from "../graph/window";

export interface Gaussian {
  mean: number;
  variance: number;
  /** A variance that the prior has besides its width. */
  floor?: number;
}

/** Of the slab. Each has half the sigma of the one before. */
const WIDTHS = 8;
/** The spike's sigma, over the widest. It stands for zero, which a solve cannot take. */
const SPIKE = 1 / 2560;

const surprisalOf = (value: number, variance: number): number => (value ** 2 / variance + Math.log(variance)) / 2;

/** Of any one of some alternatives. */
function mixedSurprisal(each: readonly number[]): number {
  let least = Infinity;
  let sum = 0;
  for (const own of each) least = Math.min(least, own);
  for (const own of each) sum += Math.exp(least - own);
  return least - Math.log(sum);
}

export class ScaleMixture {
  private readonly variances: number[];
  /** Minus the log of each width's prior probability. */
  private readonly costs: number[];

  /** Each of the slab's widths is `odds` times as likely as the one before, and the spike `exactOdds` times all of them. */
  constructor(
    readonly widest: number,
    odds: number,
    exactOdds: number,
  ) {
    const halvings = Array.from({ length: WIDTHS }, (_, i) => i);
    const slab = halvings.reduce((sum, i) => sum + odds ** i, 0);
    const masses = [...halvings.map((i) => odds ** i / slab), exactOdds];
    this.variances = [...halvings.map((i) => 2 ** -i), SPIKE].map((share) => (share * widest) ** 2);
    this.costs = masses.map((mass) => Math.log((1 + exactOdds) / mass));
  }

  /** The probability of each width, given the likelihoods of some values that share one. */
  weigh(likelihoods: readonly Gaussian[]): number[] {
    const each = this.surprisals(likelihoods, 1);
    const total = mixedSurprisal(each);
    return each.map((own) => Math.exp(total - own));
  }

  /** Minus the log of their evidence, up to a constant, with their variances divided by `sharpening`. */
  surprisal(likelihoods: readonly Gaussian[], sharpening = 1): number {
    return mixedSurprisal(this.surprisals(likelihoods, sharpening));
  }

  private surprisals(likelihoods: readonly Gaussian[], sharpening: number): number[] {
    const each = this.costs.slice();
    for (const { mean, variance, floor = 0 } of likelihoods) {
      for (let i = 0; i < each.length; i++)
        each[i] += surprisalOf(mean, variance / sharpening + this.variances[i] + floor);
    }
    return each;
  }

  /** One value's posterior. `information` is that of the zero-mean Gaussian prior which gives the same mean. */
  posterior(weights: readonly number[], { mean, variance, floor = 0 }: Gaussian): Gaussian & { information: number } {
    let kept = 0;
    let keptSquares = 0;
    let lost = 0;
    for (let i = 0; i < weights.length; i++) {
      const prior = this.variances[i] + floor;
      const share = prior / (prior + variance);
      kept += weights[i] * share;
      keptSquares += weights[i] * share * share;
      lost += weights[i] / (prior + variance);
    }
    return {
      mean: kept * mean,
      variance: kept * variance + (keptSquares - kept * kept) * mean ** 2,
      information: lost / kept,
    };
  }

  get variance(): number {
    return this.weigh([]).reduce((sum, weight, i) => sum + weight * this.variances[i], 0);
  }
}

/** For each member: what has been added to its first prior's information, what the data's is worth, and its variance. */
const [ADDED, EXPONENT, VARIANCE, SIZE] = [0, 1, 2, 3];

/** A member's likelihood, about the `centre` of its prior, whose information is `prior`. */
interface Member extends Gaussian {
  block: Block;
  at: number;
  prior: number;
  centre: number;
  /** How many times the window has counted what its data is worth. */
  strength: number;
}

/** Constants that share a width, such as the anchors' biases. */
export class Shrinkage {
  private readonly members: Block[] = [];
  private readonly mixture: ScaleMixture;
  private readonly firstInformation: number;
  private readonly at: number;

  /** `recurrence` is the share of the measurements' errors that come back with the path. */
  constructor(
    problem: Problem,
    mixture: ScaleMixture,
    capacity: number,
    private readonly recurrence = () => 1,
  ) {
    this.at = problem.addLearned(1 + SIZE * capacity) + 1;
    this.mixture = mixture;
    this.firstInformation = 1 / (mixture.widest / 2) ** 2;
  }

  declare(key: string): Block {
    const at = this.at + SIZE * this.members.length;
    const sigma = (window: Window): number => this.informationOf(block, window, at) ** -0.5;
    const block: Block = new Block({ key, sigma, process: { kind: "constant" } });
    this.members.push(block);
    return block;
  }

  private informationOf(block: Block, window: Window, at: number): number {
    const carried = block.carriedIn(window);
    return (carried ? carried.sigmas[0] ** -2 : this.firstInformation) + window.learned[at + ADDED];
  }

  /** The variance of each member that is in the border. The window's own is too small, as it overcounts. */
  visitVariances({ learned }: Window, visit: (block: Block, variance: number) => void): void {
    const { members } = this;
    for (let i = 0; i < members.length; i++)
      if (members[i].slots.length > 0) visit(members[i], learned[this.at + SIZE * i + VARIANCE]);
  }

  /**
   * Straight after a solve. The window counts an error anew each time that it comes back, and so has `overcount` times
   * the information that it should. The prior is strengthened to match.
   */
  revise(window: Window, overcount: number): void {
    const { learned } = window;
    const present: Member[] = [];
    this.members.forEach((block, i) => {
      if (block.slots.length > 0 && window.isInPrior(block))
        present.push(this.examine(window, block, this.at + SIZE * i, overcount));
    });
    if (present.length === 0) return;
    const weights = this.mixture.weigh(present);
    // The window's evidence is that under the Gaussian, and is to be that under the mixture.
    let correction = this.mixture.surprisal(present, TUNING.tempering);
    for (const member of present) {
      const { block, at, prior, mean, strength } = member;
      const posterior = this.mixture.posterior(weights, member);
      // Groups that can stand in for each other would overshoot together.
      const information = Math.sqrt(prior * strength * posterior.information);
      const estimate = mean / (1 + (posterior.information * member.variance) / TUNING.tempering);
      window.reweigh(block, prior, information, member.centre);
      correction -= surprisalOf(mean, member.variance / TUNING.tempering / strength + 1 / information);
      learned[at + ADDED] += information - prior;
      learned[at + VARIANCE] = posterior.variance + (posterior.mean - estimate) ** 2;
    }
    window.addSurprisal(correction - learned[this.at - 1]);
    learned[this.at - 1] = correction;
  }

  /** Divides the window's marginal by its prior. */
  private examine(window: Window, block: Block, at: number, overcount: number): Member {
    const { learned } = window;
    const total = 1 / window.covariance.variance(block);
    const prior = this.informationOf(block, window, at);
    const carried = block.carriedIn(window);
    const centre = carried ? carried.means[0] : 0;
    const data = Math.max(total - prior, 1e-6 * total);
    // What was proven stays so.
    const exponent = (learned[at + EXPONENT] = Math.max(
      data / (TUNING.tempering + overcount * this.recurrence()),
      Math.min(learned[at + EXPONENT], data / TUNING.tempering),
    ));
    return {
      block,
      at,
      prior,
      centre,
      floor: carried ? carried.sigmas[0] ** 2 : 0,
      mean: ((window.value(block) - centre) * total) / data,
      variance: 1 / exponent,
      strength: data / (TUNING.tempering * exponent),
    };
  }
}
