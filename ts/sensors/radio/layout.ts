// Where the anchors are believed to be. A rough one has a shift in the border, and so does one that was found in flight.
import { roundedToMillionths } from "../../config/calibration";
import type { CommonSettings } from "../../config/schema";
import { TUNING } from "../../config/tuning";
import type { Calibration } from "../../config/types";
import { add, distance, dot, scale, subtract, unit } from "../../geometry/vector";
import { Block, type BlockPool } from "../../graph/blocks";
import { along, type Combination } from "../../graph/prior";
import type { Problem } from "../../graph/problem";
import type { Window } from "../../graph/window";
import type { Landmarks, LastingVariance, PathQuality } from "../contract/reference";
import type { MovingAnchors } from "./moving/anchors";
import { Search } from "./search";
import type { Anchor, Site } from "./site";
import type { Fix, Terrain } from "./trail";
import type { AnchorStatus } from "./types";

/** The most shifts that the border holds at once, and the room that it keeps for exact anchors that are knocked. */
const MAX_SHIFTS = 16;
const SPARE_SHIFTS = 2;
/** A fix shares the path's error, which its prior cannot say. So that is this many sigmas wide, and at least so many metres. */
const FIX_SIGMAS = 3;
const LEAST_FIX_METRES = 0.3;

/** What was known of the distance between two anchors, in terms of their shifts. */
interface Span {
  combination: Combination;
  value: number;
  information: number;
}

interface Finding {
  mirrorMetres: number;
  movedBy?: number;
}

/** A window counts the same errors again and again, so what it has added to the prior's information is worth less. */
const tempered = (variance: number, prior: number): number =>
  1 / (1 / prior + (1 / variance - 1 / prior) / TUNING.tempering);

export class Layout implements Landmarks {
  /** By the anchor's index. */
  readonly searches: Search[];
  /** Whether the estimate's path is one that anchors may be looked for from. */
  isPathSure = false;
  private readonly pool: BlockPool;
  private readonly shifts = new Map<Anchor, Block>();
  private readonly findings = new Map<Anchor, Finding>();
  /** Along each axis, as the leader last had them, m². */
  private readonly variances = new Map<Anchor, number[]>();
  private spans: Span[] = [];
  private readonly terrain: Terrain;

  constructor(
    private readonly site: Site,
    private readonly moving: MovingAnchors,
    { blocks }: Problem,
    { floor, planar }: CommonSettings,
  ) {
    const inexact = site.anchors.filter(({ sigma, track }) => sigma > 0 && !track).length;
    this.pool = blocks.pool(Math.min(MAX_SHIFTS, inexact + SPARE_SHIFTS), 3);
    this.searches = site.anchors.map((anchor) => new Search(anchor));
    this.terrain = { floor: floor ?? -Infinity, isLevel: Boolean(planar) };
    site.onStart.push(() => this.forgetPath());
  }

  /** Brings an anchor's shift into the border for a factor in `step`. Undefined for an exact one, or with no room. */
  useShift(anchor: Anchor, step: number, oldest: number): Block | undefined {
    if (anchor.sigma === 0) return undefined;
    const shift = this.shiftOf(anchor);
    return this.pool.use(shift, step, oldest) ? shift : undefined;
  }

  /** Anchors are looked for only from a path that something measures, and that has no rival. */
  follow(
    windows: readonly Window[],
    time: number,
    { hasJumped, isContradicted, hasRival, isMeasured }: PathQuality,
  ): void {
    if (hasJumped) this.forgetPath();
    if (!isContradicted) this.refine(windows[0]);
    this.isPathSure = !isContradicted && !hasRival && (isMeasured || this.site.anchorsHeardAt(time) >= 3);
    if (this.isPathSure) this.search(windows, time);
  }

  /** After a solve whose ranges agree with it. */
  private refine(leader: Window): void {
    for (const [anchor, shift] of this.shifts) {
      if (shift.slots.length === 0) continue;
      anchor.refined = add(anchor.position, leader.vector(shift));
      this.variances.set(
        anchor,
        [0, 1, 2].map((axis) => tempered(leader.covariance.varianceOf(shift, axis), anchor.sigma ** 2)),
      );
    }
  }

  /** Takes one search further, so that no step is long. The leader comes first. */
  private search(windows: readonly Window[], time: number): void {
    const index = this.searches.findIndex(({ isDue }) => isDue);
    const fix = index < 0 ? undefined : this.searches[index].conclude(this.terrain);
    if (!fix) return;
    this.place(this.site.anchors[index], fix, windows);
    this.searches[index].forget();
    // The silence before the first anchor joins is no outage.
    this.site.usedAt = Math.max(this.site.usedAt, time);
  }

  /** What was seen from a path is void once the estimate has jumped from it. */
  private forgetPath(): void {
    for (const search of this.searches) search.forget();
  }

  /** A fresh start takes each anchor where it has been refined to, with the doubt that it began with. */
  remember(leader: Window | undefined): void {
    if (leader) this.spans = this.spansIn(leader);
    for (const anchor of this.shifts.keys()) if (this.variances.has(anchor)) this.believeRefined(anchor);
  }

  /** For the first node of a fresh start. */
  seed(window: Window): void {
    for (const shift of this.pool.members) shift.memory?.means.forEach((mean, i) => window.setValue(shift, 0, i, mean));
  }

  /** After a fresh start's prior has been set: that doubt is of where they stand as a whole, and not of their shape. */
  holdShape(window: Window): void {
    for (const { combination, value, information } of this.spans) {
      const isInBorder = combination.every(([shift]) => shift instanceof Block && shift.slots.length > 0);
      if (isInBorder) window.editPrior().believe(combination, value, information);
    }
  }

  forgetTimes(): void {
    for (const shift of this.shifts.values()) shift.usedAt = -Infinity;
  }

  /** Changes whenever an anchor is placed, or one with no place comes to wait for something else. */
  get news(): string {
    if (this.findings.size === 0 && this.site.anchors.every(({ isPlaced }) => isPlaced)) return "";
    const waiting = this.site.anchors.filter(({ isPlaced }) => !isPlaced).map(({ index }) => this.searches[index].need);
    return [...waiting, ...Array.from(this.findings.values(), ({ movedBy }) => movedBy ?? "found")].join();
  }

  report(lasting: LastingVariance): { layout: Record<string, AnchorStatus> } {
    return {
      layout: Object.fromEntries(this.site.anchors.map((anchor) => [anchor.id, this.statusOf(anchor, lasting)])),
    };
  }

  capture(): Pick<Calibration, "anchors"> {
    const placed = this.site.anchors.filter(({ isPlaced, track }) => isPlaced && !track);
    return { anchors: Object.fromEntries(placed.map(({ id, position }) => [id, position.map(roundedToMillionths)])) };
  }

  /** Of all pairs, which say the same things many times over. */
  private spansIn(leader: Window): Span[] {
    const present = [...this.shifts].filter(([anchor, shift]) => shift.slots.length > 0 && this.variances.has(anchor));
    return present
      .flatMap(([a, shiftA], i) =>
        present.slice(0, i).map(([b, shiftB]) => {
          const direction = unit(subtract(a.refined, b.refined));
          const combination = [...along(shiftA, direction), ...along(shiftB, scale(direction, -1))];
          return {
            combination,
            value: dot(direction, subtract(subtract(a.refined, a.position), subtract(b.refined, b.position))),
            information: 1 / (present.length * leader.covariance.varianceOfSum(combination)),
          };
        }),
      )
      .filter(({ information }) => information > 0 && information < Infinity);
  }

  private statusOf(anchor: Anchor, lasting: LastingVariance): AnchorStatus {
    if (anchor.track) return this.moving.statusOf(anchor);
    const { need } = this.searches[anchor.index];
    const waiting = need && { waitingFor: need };
    if (!anchor.isPlaced) return { state: "unknown", ...waiting };
    const finding = this.findings.get(anchor);
    const movedBy = finding?.movedBy;
    const shift = this.shifts.get(anchor);
    const sigmas = this.variances
      .get(anchor)
      ?.map((variance, axis) => Math.sqrt(variance + (shift?.slots.length ? lasting(shift, axis) : 0)));
    return {
      state: movedBy ? "moved" : finding ? "found" : anchor.sigma > 0 ? "rough" : "exact",
      position: [...anchor.refined],
      sigma: Math.max(...(sigmas ?? [anchor.sigma]), finding?.mirrorMetres ?? 0),
      ...(movedBy && { movedBy }),
      ...waiting,
    };
  }

  private place(anchor: Anchor, { position, sigma, mirrorMetres }: Fix, windows: readonly Window[]): void {
    const movedBy = anchor.isPlaced ? distance(position, this.searches[anchor.index].stoodAt) : undefined;
    const pathVariance = windows[0].covariance.variance("position");
    if (!anchor.isPlaced) anchor.position = position;
    [anchor.isPlaced, anchor.refined] = [true, position];
    anchor.sigma = Math.max(LEAST_FIX_METRES, FIX_SIGMAS * Math.sqrt(sigma ** 2 + pathVariance));
    this.findings.set(anchor, { mirrorMetres, movedBy });
    this.variances.delete(anchor);
    const shift = this.believeRefined(anchor);
    if (shift.slots.length > 0) for (const window of windows) window.renew(shift, 1);
  }

  private believeRefined(anchor: Anchor): Block {
    const { refined, position, sigma } = anchor;
    const shift = this.shiftOf(anchor);
    shift.memory = { means: subtract(refined, position), sigmas: [sigma, sigma, sigma] };
    return shift;
  }

  private shiftOf(anchor: Anchor): Block {
    const { id, sigma } = anchor;
    const shift =
      this.shifts.get(anchor) ??
      new Block({ key: `anchors.${id}.shift`, size: 3, sigma, process: { kind: "constant" } });
    this.shifts.set(anchor, shift);
    return shift;
  }
}
