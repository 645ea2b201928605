// Online expectation-maximisation of the noise. The figures are declared once, and each window learns its own values.
import { ENOUGH_READINGS, TUNING } from "../config/tuning";
import type { Block } from "../graph/blocks";
import type { NoiseId } from "../graph/lane";
import type { Problem } from "../graph/problem";
import { Statistics, type Sums } from "../graph/statistics";
import type { Window } from "../graph/window";
import { Noise, type NoiseSpec, Tails } from "./noise";
import { Scale, type ScaleSpec } from "./scale";
import { ScaleMixture, Shrinkage } from "./shrinkage";

export type Residuals = Pick<Sums, "squares" | "redundancy">;
/** What one pass saw of a scale. It covered this many intervals, from the oldest on. */
type Witness = (statistics: Statistics, window: Window, intervals: number) => readonly Residuals[];

/** What a pass saw of a scale and of its children. `step` is the factor by which its variance then grew. */
interface Lesson extends Residuals {
  scale: Scale;
  parent: Lesson | undefined;
  witnesses: Witness[];
  step: number;
}

/** Of a group of constants, as `ScaleMixture` and `Shrinkage` take them. */
export interface Belief {
  odds?: number;
  exactOdds?: number;
  recurrence?: () => number;
}

type Named = [key: string, figure: Scale | Tails];
/** How far the learning has come: the `seconds` that it has taken, and by name what each figure saves. */
export type Progress = Partial<Record<string, readonly number[]>>;

/** What each window has seen since its start. */
const [SECONDS, READINGS] = [0, 1];

export class Learner {
  private readonly statistics: Statistics;
  /** A parent comes before its children. */
  private readonly scales = new Map<Scale, Lesson>();
  private readonly tails = new Map<Tails, NoiseId[]>();
  private readonly noises: Noise[] = [];
  private readonly shrinkages: Shrinkage[] = [];
  private readonly carried: (() => Named[])[] = [];
  private readonly at: number;

  constructor(
    private readonly problem: Problem,
    private readonly learnsNoise: boolean,
  ) {
    this.statistics = new Statistics(problem);
    this.at = problem.addLearned(2);
  }

  scale(spec: ScaleSpec): Scale {
    const scale = new Scale(this.problem.addLearned(Scale.SIZE), this.learnsNoise ? spec : { ...spec, first: 1 });
    const parent = scale.parent && this.scales.get(scale.parent);
    this.scales.set(scale, { scale, parent, witnesses: [], squares: NaN, redundancy: NaN, step: NaN });
    return scale;
  }

  /** With a parent it learns only how it differs from that. */
  tail(parent?: Tails): Tails {
    const tails = new Tails(this.problem.addLearned(Tails.SIZE), parent);
    this.tails.set(tails, []);
    return tails;
  }

  /** Its residuals teach its scale and its tails. */
  noise(spec: NoiseSpec): Noise {
    const noise = new Noise(this.problem.addNoise().index, spec, this.problem.tailSigmas);
    this.noises.push(noise);
    if (spec.sigma instanceof Scale) this.teach(spec.sigma, (statistics) => [statistics.ofNoise(noise)]);
    for (let tails = spec.tails; tails; tails = tails.parent) this.tails.get(tails)?.push(noise);
    return noise;
  }

  /** A prior for up to `capacity` constants, whose sigma is `widest` or less. */
  shrinkage(widest: number, capacity: number, belief: Belief = {}): Shrinkage {
    const { odds = TUNING.calibratedOdds, exactOdds = TUNING.exactOdds, recurrence } = belief;
    this.shrinkages.push(new Shrinkage(this.problem, new ScaleMixture(widest, odds, exactOdds), capacity, recurrence));
    return this.shrinkages[this.shrinkages.length - 1];
  }

  /** The steps of a block's process teach the scale that they are in proportion to. */
  teachByProcess(scale: Scale, block: () => Block | undefined): void {
    this.teach(scale, (statistics, window, intervals) => {
      const current = block();
      // An error that changes with the pose shows nothing of that at rest.
      const isIdle = current?.spec.process.kind === "gauss-markov" && (window.isStill(1) || window.isStill(intervals));
      return current && !isIdle ? statistics.ofProcess(current) : [];
    });
  }

  teach(scale: Scale, witness: Witness): void {
    this.scales.get(scale)?.witnesses.push(witness);
  }

  /** During its first pass. */
  isNew(window: Window): boolean {
    return window.learned[this.at + SECONDS] === 0;
  }

  visitCalibrations(window: Window, visit: (block: Block, variance: number) => void): void {
    for (const shrinkage of this.shrinkages) shrinkage.visitVariances(window, visit);
  }

  get namedScales(): [key: string, scale: Scale][] {
    const scales = this.learnsNoise ? [...this.scales.keys()] : [];
    return scales.flatMap((scale) => (scale.spec.key ? [[scale.spec.key, scale] as [string, Scale]] : []));
  }

  /** For a restart in mid-flight, beside the scales that have a key. A parent must come before its children. */
  carry(names: () => Named[]): void {
    this.carried.push(names);
  }

  private get allNamed(): Named[] {
    return this.learnsNoise ? [...this.namedScales, ...this.carried.flatMap((names) => names())] : [];
  }

  progressIn(window: Window): Record<string, number[]> {
    const figures = this.allNamed.map(([key, figure]): [string, number[]] => [key, figure.save(window)]);
    return { seconds: [window.learned[this.at + SECONDS]], ...Object.fromEntries(figures) };
  }

  /**
   * Gives a fresh window a calibration's sigmas. One that starts wide on purpose does so in each new flight. The same
   * flight has `progress` too, without which its first seconds would outweigh all that came before.
   */
  resume(window: Window, sigmas: Record<string, number>, progress: Progress | undefined): void {
    for (const [key, scale] of this.namedScales)
      if (key in sigmas && (progress || (scale.spec.first ?? 1) === 1)) scale.resume(window, sigmas[key]);
    if (progress) this.load(window, progress);
    this.write(window, 0);
  }

  private load(window: Window, progress: Progress): void {
    for (const [key, figure] of this.allNamed) {
      const saved = progress[key];
      if (saved?.length === figure.save(window).length) figure.load(window, saved);
    }
    window.learned[this.at + SECONDS] = Math.min(TUNING.noiseMemory, progress.seconds?.[0] ?? 0);
  }

  /** Gives a fresh window the sigmas that another has learned, so that it does not lose to that one on those alone. */
  inherit(from: Window, to: Window): void {
    for (const scale of this.scales.keys()) scale.copy(from, to);
    this.write(to, 0);
  }

  /** Gives some of a window's nodes the noises as it has learned them. */
  write(window: Window, first: number): void {
    for (const noise of this.noises) {
      const density = noise.densityIn(window);
      for (let index = first; index < window.count; index++) window.setNoise(noise, index, density);
    }
    window.invalidate(first);
  }

  /**
   * Straight after a solve, with every node up to date: learns from its oldest intervals, which have the most data after them.
   * The references have given `readings` since the last pass.
   */
  learn(window: Window, intervals: number, readings: number): void {
    const { learned } = window;
    const seconds = intervals * this.problem.stepSeconds;
    const age = learned[this.at + SECONDS] + seconds;
    // What was seen under the first guess is soon forgotten.
    if (this.learnsNoise) this.learnNoise(window, intervals, Math.exp(-seconds / Math.min(TUNING.noiseMemory, age)));
    learned[this.at + SECONDS] = age;
    // Once a prior is narrow, a reading that speaks against it passes for an outlier.
    if ((learned[this.at + READINGS] += readings) < ENOUGH_READINGS) return;
    for (const shrinkage of this.shrinkages) shrinkage.revise(window, age / TUNING.repeatSeconds);
  }

  /** `kept` is the share of the earlier evidence that still counts. */
  private learnNoise(window: Window, intervals: number, kept: number): void {
    const { statistics } = this;
    window.walkBack(1, (index) => {
      if (index === intervals) statistics.clear();
      if (index <= intervals) window.addStatistics(index);
    });
    this.learnScales(window, intervals, kept);
    const keptOfBurst = Math.exp((-intervals * this.problem.stepSeconds) / TUNING.repeatSeconds);
    this.tails.forEach((noises, tails) => {
      const seen = noises.map((noise) => statistics.ofNoise(noise));
      tails.learn(window, seen, tails.parent ? keptOfBurst : kept);
    });
  }

  private learnScales(window: Window, intervals: number, kept: number): void {
    for (const lesson of this.scales.values()) {
      lesson.squares = lesson.redundancy = 0;
      for (const witness of lesson.witnesses) {
        for (const seen of witness(this.statistics, window, intervals)) {
          addResiduals(lesson, seen);
          if (lesson.parent) addResiduals(lesson.parent, seen);
        }
      }
    }
    const isAtRest = window.isStill(1) || window.isStill(intervals);
    for (const lesson of this.scales.values()) {
      const squares = lesson.squares / (lesson.parent?.step ?? 1);
      lesson.step = lesson.scale.learn(window, squares, lesson.redundancy, kept, isAtRest);
    }
  }
}

function addResiduals(total: Residuals, { squares, redundancy }: Residuals): void {
  total.squares += squares;
  total.redundancy += redundancy;
}
