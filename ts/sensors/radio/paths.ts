// The errors of the radio paths between antennas and anchors. Each anchor has a bias. Each link has a slow error, which
// reflections and the antennas' patterns give it, and which changes as the body moves and turns: a Gauss-Markov process.
// On a large site only those that are being heard are in the border.
import { TUNING } from "../../config/tuning";
import { hypot } from "../../geometry/vector";
import { Block, type BlockPool, type Process } from "../../graph/blocks";
import type { Window } from "../../graph/window";
import type { FaultMode } from "../../noise/fault-mode";
import type { Residuals } from "../../noise/learning";
import type { Scale } from "../../noise/scale";
import type { Shrinkage } from "../../noise/shrinkage";
import { slowErrorDecay } from "../../noise/slow-error";
import type { SensorContext } from "../contract/sensor";
import { Persistence } from "./persistence";
import { Radios } from "./radios";
import type { Anchor, Radio } from "./site";

/** The most of each that the border holds at once. */
export const MAX_ANCHORS_IN_BORDER = 16;
const MAX_LINKS = 24;
/** A link's error is carried on when the link is heard, and otherwise once in this many steps. */
const UNHEARD_STEPS = 4;
/** A detour, or a knock. */
export const FAULT_METRES = 1;
/** Over the usual slow error: the most that lasts, and what residuals are taken to keep until motion has shown it. */
const [MOST_LASTING, UNPROVEN_LASTING] = [1.2, 2];

export class Paths {
  readonly persistence = new Persistence();
  /** How many links have a slow error at once. None where the noise is to be taken as configured. */
  readonly capacity: number;
  /** Of a usual link's slow error, m. */
  private readonly sigma: Scale;
  /** How fast it wanders, over what is usual: one over the root of the factor on its reach. */
  private readonly pace: Scale;
  /** For each place in the pool of links, the factor on that sigma. */
  private readonly factors: Scale[];
  private readonly radios: Radios;
  private readonly links: BlockPool;
  private readonly anchors: BlockPool | undefined;
  private readonly faults: BlockPool;
  private readonly biasPrior: Shrinkage;
  /** These two go by an anchor's index. */
  private readonly modes: (FaultMode | undefined)[] = [];
  private readonly biases: (Block | undefined)[] = [];
  /** By link. */
  private readonly errors: (Block | undefined)[] = [];
  /** The slow errors' variance over the white noise's, up to 1. */
  private slowness = 1;

  constructor(
    private readonly key: string,
    private readonly context: SensorContext,
    usualSigma: number,
    /** The share of its own size by which a slow error wanders, beyond what is usual. */
    private readonly growth = 0,
  ) {
    const { problem, learner, settings } = context;
    const { site } = (this.radios = context.shared(Radios));
    const { anchors, antennas } = site;
    const { noiseSpan, linkSpan } = TUNING;
    this.anchors = settings.learn.rangeBias
      ? problem.blocks.pool(Math.min(MAX_ANCHORS_IN_BORDER, anchors.length))
      : undefined;
    this.faults = problem.blocks.pool(Math.min(MAX_ANCHORS_IN_BORDER, anchors.length));
    this.biasPrior = learner.shrinkage(TUNING.mostRadioBias, anchors.length, { recurrence: this.recurrence });
    this.capacity = settings.learn.noise ? Math.min(MAX_LINKS, anchors.length * antennas.length) : 0;
    this.links = problem.blocks.pool(this.capacity);
    this.sigma = learner.scale({ key: `${key}.slowError`, usual: usualSigma, least: 1 / noiseSpan, most: noiseSpan });
    this.pace = learner.scale({ key: `${key}.slowErrorPace`, usual: 1, least: 1 / noiseSpan, most: 1 });
    learner.teach(this.sigma, (_, window, intervals) => this.levelsIn(window, intervals));
    this.factors = Array.from({ length: this.capacity }, (_, place) => {
      const factor = learner.scale({ usual: this.pace, least: 1 / linkSpan, most: linkSpan });
      learner.teachByProcess(factor, () => this.links.members[place]);
      return factor;
    });
    learner.carry(() => this.linkKeys.map((link, place) => [`${link}.pace`, this.factors[place]]));
    site.onStart.push(() => this.persistence.forget());
  }

  /** By place in the pool. */
  get linkKeys(): string[] {
    return this.links.members.map(({ spec }) => spec.key);
  }

  linkOf(antenna: Radio, anchor: Radio): number {
    return antenna.index * this.radios.site.anchors.length + anchor.index;
  }

  antennaOf(link: number): Radio {
    const { anchors, antennas } = this.radios.site;
    return antennas[Math.floor(link / anchors.length)];
  }

  anchorOf(link: number): Anchor {
    const { anchors } = this.radios.site;
    return anchors[link % anchors.length];
  }

  biasOf(anchor: Radio): Block | undefined {
    return this.biases[anchor.index];
  }

  /** Undefined while it is out of the border. */
  errorOf(link: number): Block | undefined {
    const error = this.errors[link];
    return error?.slots.length ? error : undefined;
  }

  /** These bring a block into the border for a factor in `step`. They give undefined where there is no room. */
  useBias(anchor: Radio, step: number): Block | undefined {
    if (!this.anchors) return undefined;
    const bias = (this.biases[anchor.index] ??= this.biasPrior.declare(`${this.key}.anchors.${anchor.id}.bias`));
    return this.anchors.use(bias, step, step - this.context.longestWindow) ? bias : undefined;
  }

  useFault(anchor: Anchor, step: number): Block | undefined {
    const { block } = this.modeOf(anchor);
    return this.faults.use(block, step, step - this.context.longestWindow) ? block : undefined;
  }

  modeOf(anchor: Anchor): FaultMode {
    return (this.modes[anchor.index] ??= this.context.faultMode({
      key: `${this.key}.anchors.${anchor.id}.fault`,
      source: anchor.source,
      sigma: FAULT_METRES,
      seconds: TUNING.faultSeconds,
    }));
  }

  /** Of a rough or a moving anchor from where it was said to be. */
  useShift(anchor: Anchor, step: number): Block | undefined {
    if (anchor.track) return this.radios.moving.useShift(anchor, step);
    return this.radios.layout.useShift(anchor, step, step - this.context.longestWindow);
  }

  useError(link: number, step: number): Block | undefined {
    if (this.capacity === 0) return undefined;
    const error = (this.errors[link] ??= this.declareError(link));
    return this.links.use(error, step, step - this.context.longestWindow) ? error : undefined;
  }

  /** Of a link's slow error, or of a usual one's, m. */
  sigmaIn(window: Window | undefined, error?: Block): number {
    if (this.capacity === 0) return 0;
    return this.sigma.in(window) * (window && error ? this.factors[error.place].factorIn(window) : 1);
  }

  /** After the leader's solve, which has this white noise. All hypotheses share the result, or their evidence would not compare. */
  follow(leader: Window | undefined, white: number): void {
    this.slowness = Math.min(1, (this.sigmaIn(leader) / white) ** 2);
  }

  /** The share of an independent residual that each counts as. Where errors are slow, outliers come in runs. */
  exponent(): number {
    return 1 / (1 + (TUNING.burstLength * this.slowness) / (1 + this.persistence.period));
  }

  /** The share of the errors that come back with the path. White noise does not, so it may be averaged for ever.
   * All do once the slow error is half of the white. */
  readonly recurrence = (): number => Math.min(1, 4 * this.slowness);
  /** The same for what all links share, over which most of those errors cancel. */
  readonly commonRecurrence = (): number => this.slowness;

  /**
   * Each anchor may read off by what lasts. The residuals understate that while the calibrations are still free to absorb
   * it, so they are weighed against the slow error's size: the geometric mean of the two. A slow error that is larger than
   * usual is one that changes, and is in the window's own covariance already.
   */
  visitLastingErrors(window: Window, visit: (block: Block, variance: number) => void): void {
    const slow = Math.min(this.sigmaIn(window), MOST_LASTING * this.sigmaIn(undefined));
    // The fewer anchors there are to spare, the more of it the position absorbs. Motion is worth half of one.
    const heard = Math.max(3, this.faults.members.length);
    const spare = heard - (this.context.settings.planar ? 2 : 3) + 0.5;
    const size = Math.max(this.persistence.size, this.persistence.unprovenShare * UNPROVEN_LASTING * slow);
    const variance = (heard / spare) * size * slow;
    for (const bias of this.anchors?.members ?? []) visit(bias, variance);
  }

  /** A link that takes another's place has learned nothing of its own. False for any other block. */
  welcome(block: Block, window: Window): boolean {
    const isLink = this.links.members[block.place] === block;
    if (isLink) this.factors[block.place].forget(window);
    return isLink;
  }

  /** For a new clock, whose steps count from zero again. */
  forgetTimes(): void {
    for (const block of [...this.faults.members, ...this.biases, ...this.errors]) if (block) block.usedAt = -Infinity;
  }

  private declareError(link: number): Block {
    const error: Block = new Block({
      key: `${this.key}.links.${this.antennaOf(link).id}.${this.anchorOf(link).id}`,
      sigma: (window) => this.sigmaOf(window, error),
      process: this.process,
    });
    return error;
  }

  private sigmaOf(window: Window, error: Block): number {
    const sigma = this.sigmaIn(window, error);
    return this.growth === 0 ? sigma : hypot(sigma, this.growth * window.value(error));
  }

  private readonly decayAt = (window: Window, index: number): number =>
    slowErrorDecay(window, index, 1 / this.pace.in(window) ** 2);

  private readonly process: Process = { kind: "gauss-markov", decay: this.decayAt, stride: UNHEARD_STEPS };

  /** The errors' own sizes show their sigma, as their steps do not. They are news as far as they have decayed. */
  private levelsIn(window: Window, intervals: number): Residuals[] {
    const news = this.context.learner.isNew(window)
      ? 1
      : 1 - Math.exp(-2 * intervals * this.decayAt(window, window.last));
    return this.links.members.map((error) => {
      const variance = this.sigmaOf(window, error) ** 2;
      const redundancy = Math.max(0, 1 - window.covariance.variance(error) / variance);
      return { squares: (news * window.value(error) ** 2) / variance, redundancy: news * redundancy };
    });
  }
}
