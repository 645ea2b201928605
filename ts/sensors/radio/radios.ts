// All of a rig's radios, as one reference: their seeds, their mirror, and what they lack.
import { Plane } from "../../geometry/plane";
import { centroid, type Vector3 } from "../../geometry/vector";
import type { State } from "../../graph/state";
import { bareSeeds, type Mirror, type Part, type Reference, type SeedOptions, type Seeds } from "../contract/reference";
import { LEVELLING_SECONDS, type SensorContext, SILENT_SECONDS } from "../contract/sensor";
import { frameErrors } from "./anchor-frame";
import { Layout } from "./layout";
import { MovingAnchors } from "./moving/anchors";
import { findSeeds, type ReadingSource } from "./seeds";
import type { RadioSettings } from "./settings";
import { type Radio, Site } from "./site";

/** A radio counts as being heard for this long after the last of its measurements, s. */
export const HEARD_SECONDS = 5;
const OWN_KINDS = ["ranges", "tdoa", "angles"];

export class Radios implements Reference {
  readonly isGated = false;
  readonly silentSeconds = SILENT_SECONDS;
  readonly site: Site;
  readonly layout: Layout;
  readonly moving: MovingAnchors;
  readonly consistency: Site;
  readonly landmarks: Layout;
  readonly givesFrame: boolean;
  readonly spread: number;
  readonly parts: readonly Part[];
  private readonly settings: RadioSettings;
  /** Every rig may have ranges. Those that a configuration has to ask for come after them. */
  private readonly sources: ReadingSource[] = [];
  private readonly image: Mirror = {
    plane: undefined,
    pivot: [0, 0, 0],
    need: "motion that tells which side of the anchors' plane it is on",
  };
  private fitted: Vector3[] = [];

  constructor(private readonly context: SensorContext) {
    const hasOtherFrame = context.kinds.some(({ key, locates }) => locates && !OWN_KINDS.includes(key));
    this.settings = context.settings as RadioSettings;
    this.consistency = this.site = new Site(this.settings, context.centreInBody, hasOtherFrame);
    this.moving = new MovingAnchors(this.site, context);
    this.landmarks = this.layout = new Layout(this.site, this.moving, context.problem, this.settings);
    [this.givesFrame, this.spread, this.parts] = [this.site.frame === "world", this.site.spread, this.site.anchors];
  }

  with(source: ReadingSource): this {
    this.sources.push(source);
    return this;
  }

  get canSeed(): boolean {
    return this.givesFrame || this.site.isLaidOut;
  }

  get height(): number | undefined {
    const { anchors } = this.site;
    const { isPlaced, position } = (anchors[0].track && anchors.find((one) => one.isPlaced)) || anchors[0];
    return isPlaced || !this.givesFrame ? position[2] : undefined;
  }

  findSeeds(oldest: number, newest: number, { near, isUrgent }: SeedOptions): Seeds | string {
    const { context, site } = this;
    if (!this.canSeed) return "known positions of 3 anchors";
    const count = Math.ceil(LEVELLING_SECONDS / context.problem.stepSeconds);
    if (site.anchors.length < 3 && this.moving.needs.length > 0) return this.moving.needs[0];
    if (near && site.anchors.length < 3 && newest - oldest >= count - 1)
      return bareSeeds(Array.from({ length: count }, (_, i) => context.intervals.at(newest - count + 1 + i)));
    const found = this.sources.map((source) => findSeeds(context, site, source, oldest, newest, isUrgent));
    return (
      found.find((seeds) => typeof seeds !== "string") ??
      [found[found.length - 1], ...this.moving.needs].join(", with ")
    );
  }

  frameErrors(state: State): number[][] {
    return frameErrors(state, this.settings.anchorFrame);
  }

  locatesAt(time: number): boolean {
    return this.site.locatesAt(time);
  }

  needsAt(time: number, contradiction: { isOn: boolean; isRecurring: boolean }): string[] {
    const { site, sources } = this;
    const heard = sources.find(({ tally }) => tally.received > 0);
    // Angles need no ranges beside them.
    if (!heard && this.settings.angles) return this.moving.needs;
    const { noun, leastAnchors } = heard ?? sources[0];
    const usable = site.anchors.filter(({ isEnabled }) => isEnabled).length;
    const least = this.settings.angles || site.anchors.length < 3 ? Math.min(3, usable) : 3;
    const needs: string[] = [];
    if (site.isSetAside) needs.push(`${noun} whose paths are not all blocked`);
    else if (contradiction.isOn && site.isContradicted) needs.push(`${noun} that agree with the estimate`);
    else if (heard && !this.canSeed) needs.push("motion that reveals where the anchors are");
    else if (site.anchorsHeardAt(time) < least)
      needs.push(
        least < 3 ? `${noun} to each anchor` : `${noun} to at least ${leastAnchors} anchors`,
        ...this.moving.needs,
      );
    if (!this.givesFrame) needs.push("known positions of 3 anchors, without which the pose is in the odometry's frame");
    if (contradiction.isRecurring) needs.push(`${noun} that fit the anchors' positions`);
    return needs;
  }

  /** The mean of the antennas that are being heard, in the plane of the anchors that are. */
  mirror(): Mirror {
    const { site, image, fitted } = this;
    const isHeard = ({ usedAt }: Radio): boolean => site.usedAt - usedAt < HEARD_SECONDS;
    const anchors = site.anchors.filter(isHeard).map(({ refined }) => refined);
    const antennas = site.antennas.filter(isHeard).map(({ position }) => position);
    if (antennas.length > 0) image.pivot = centroid(antennas);
    if (anchors.length < 3 || (anchors.length === fitted.length && anchors.every((at, i) => at === fitted[i])))
      return image;
    this.fitted = anchors;
    const plane = new Plane(anchors);
    image.plane = plane.isFlat && !plane.isLine ? plane : undefined;
    return image;
  }

  startAt(time: number): void {
    this.site.startAt(time);
  }

  age(seconds: number): void {
    this.site.age(seconds);
  }

  clear(): void {
    this.site.forgetTimes();
    this.layout.forgetTimes();
  }
}
