// What real radios add to the distance between an antenna and an anchor.
import type { Pose } from "../../geometry/pose";
import { angleBetween, rotate } from "../../geometry/quaternion";
import { add, distance } from "../../geometry/vector";
import { anchorAt } from "./anchors";
import { coordinatesOf, createField, type PoseField } from "./field";
import { hearsAnchors } from "./hall";
import { createRandom, type Random } from "./random";
import { isInSight } from "./sight";
import type { World } from "./types";

/** Lengths are in metres. */
export interface RadioModel {
  /** Measurements a second, over all links. */
  rate: number;
  /** Of the white noise. */
  sigma: number;
  /** The share that come by a reflection, and read metres long. */
  outliers: number;
  /** The sigma of each anchor's bias, and the factor on every distance. */
  anchorBias: number;
  scale: number;
  /**
   * The sigma of each link's slow error, and the travel over which its correlation falls to 1/e. A radian of turn counts
   * as a metre. Half of its variance belongs to the pose, and comes back with it. The rest is Gauss-Markov in the travel.
   */
  slowError: number;
  slowErrorReach: number;
  /** The share of the time that a link spends in a burst that reads long, as a blocked path does, and in one that reads short. */
  longBursts: number;
  shortBursts: number;
  /** Only this many of the anchors answer: the nearest in sight. */
  answering: number;
}

export const CLEAR_RADIO: Omit<RadioModel, "rate" | "sigma"> = {
  outliers: 0,
  anchorBias: 0,
  scale: 1,
  slowError: 0,
  slowErrorReach: 1,
  longBursts: 0,
  shortBursts: 0,
  answering: Infinity,
};

/** The middle of what recorded flights show at their true poses. */
export const REAL_RADIO = {
  sigma: 0.03,
  outliers: 0.002,
  anchorBias: 0.04,
  scale: 1.005,
  slowError: 0.06,
  longBursts: 0.05,
  shortBursts: 0.005,
} satisfies Partial<RadioModel>;

const MEAN_REFLECTION_METRES = 3;
export const BURST = { seconds: 0.7, metres: 0.5 };
/** How often the nearest anchors are found again, s. */
const ROSTER_SECONDS = 0.5;

export function whiteError({ sigma, outliers }: RadioModel, random: Random): number {
  const [noise, chance, length] = [random.gaussian(), random.uniform(), -Math.log(1 - random.uniform())];
  return sigma * noise + (chance < outliers ? MEAN_REFLECTION_METRES * length : 0);
}

interface Link {
  random: Random;
  field: PoseField;
  /** When it was last measured: in seconds, and along the path. */
  seconds: number;
  travel: number;
  /** The slow error's Gauss-Markov part, with a variance of 1. */
  wander: number;
  burst: number;
}

export class RadioPaths {
  private readonly links = new Map<string, Link>();
  private pose: Pose | undefined;
  private seconds = 0;
  private travel = 0;
  private roster: string[];
  private rosterAt = -Infinity;

  constructor(
    private readonly model: RadioModel,
    private readonly world: World,
    private readonly random: Random,
  ) {
    this.roster = Object.keys(world.anchors);
  }

  /** Gives the anchors that answer there. */
  moveTo(seconds: number, pose: Pose): string[] {
    const { anchors } = this.world;
    const { answering } = this.model;
    if (this.pose)
      this.travel +=
        distance(this.pose.position, pose.position) + angleBetween(this.pose.orientation, pose.orientation);
    [this.seconds, this.pose] = [seconds, pose];
    if (answering < Infinity && seconds >= this.rosterAt + ROSTER_SECONDS) {
      const away = (id: string): number => distance(anchors[id], pose.position);
      this.roster = Object.keys(anchors)
        .filter((id) => isInSight(this.world, anchors[id], pose.position))
        .sort((a, b) => away(a) - away(b))
        .slice(0, answering)
        .sort();
      this.rosterAt = seconds;
    }
    return hearsAnchors(this.world, pose.position) ? this.roster : [];
  }

  measure(antenna: string, anchor: string): number {
    const { model, world, pose } = this;
    if (!pose) return NaN;
    const length = distance(
      add(pose.position, rotate(pose.orientation, world.antennas[antenna])),
      anchorAt(world, anchor, this.seconds),
    );
    const bias = model.anchorBias && model.anchorBias * createRandom(world.seed, `bias ${anchor}`).gaussian();
    const isClear = !(model.slowError || model.longBursts || model.shortBursts);
    return (
      model.scale * length +
      bias +
      whiteError(model, this.random) +
      (isClear ? 0 : this.linkError(`${antenna} ${anchor}`, pose))
    );
  }

  private newLink(name: string): Link {
    const { seed } = this.world;
    const field = createField(createRandom(seed, `field ${name}`), this.model.slowErrorReach);
    return {
      random: createRandom(seed, `link ${name}`),
      field,
      seconds: -Infinity,
      travel: -Infinity,
      wander: 0,
      burst: 0,
    };
  }

  private linkError(name: string, pose: Pose): number {
    const { model, seconds, travel } = this;
    const link = this.links.get(name) ?? this.newLink(name);
    const { random } = link;
    const kept = Math.exp((link.travel - travel) / model.slowErrorReach);
    link.wander = kept * link.wander + Math.sqrt(1 - kept * kept) * random.gaussian();
    const slowError = model.slowError * Math.SQRT1_2 * (link.wander + link.field(coordinatesOf(pose)));
    if (random.uniform() > Math.exp((link.seconds - seconds) / BURST.seconds)) {
      const chance = random.uniform();
      const sign = chance < model.longBursts ? 1 : chance < model.longBursts + model.shortBursts ? -1 : 0;
      link.burst = sign * BURST.metres * -Math.log(1 - random.uniform());
    }
    this.links.set(name, Object.assign(link, { seconds, travel }));
    return slowError + link.burst * (0.5 + random.uniform());
  }
}
