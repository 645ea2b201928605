// The checks that a range passes on its own, before it joins its interval.
import * as L from "../../../wasm/layout";
import type { Core } from "../../core/core";
import type { Rig } from "../rig";
import type { RangeSample } from "../types";
import type { Intervals } from "./intervals";
import { isWithin, Tally } from "./tally";

/** Beyond any ranging radio's reach, m. */
const MAX_RANGE = 10_000;
/** Two ranges of one link may differ by this many configured sigmas at any speed. */
const SCATTER_ALLOWANCE = 10;

const isBelow = (figure: unknown, least: number): boolean => typeof figure === "number" && figure < least;
const idOf = (id: unknown): string | undefined =>
  typeof id === "string" ? id : typeof id === "number" ? String(id) : undefined;

export class RangeStream {
  readonly tally = new Tally();
  private readonly anchors: Map<string | undefined, number>;
  private readonly antennas: Map<string | undefined, number>;
  /** For each link: the time and length of its last range, and of the last that passed. */
  private readonly recent: Float64Array;

  constructor(
    private readonly core: Core,
    private readonly rig: Rig,
    private readonly intervals: Intervals,
  ) {
    this.anchors = new Map(rig.anchors.map(({ id }, index) => [id, index]));
    this.antennas = new Map(rig.antennas.map(({ id }, index) => [id, index]));
    if (rig.antennas.length === 1) this.antennas.set(undefined, 0);
    this.recent = new Float64Array(4 * rig.links.length);
    this.clear();
  }

  /** The sample's link, or why it cannot be used. */
  linkOf(sample: RangeSample): number | string {
    const anchor = this.anchors.get(idOf(sample.anchor));
    const antenna = this.antennas.get(idOf(sample.antenna));
    const { minSnr, minLeadingEdge } = this.rig.settings.ranges;
    if (anchor === undefined) return "unknown anchor";
    if (antenna === undefined) return "unknown antenna";
    if (!isWithin(sample.range, Number.MAX_VALUE)) return "invalid";
    if (sample.range <= 0) return "not positive";
    if (sample.range > MAX_RANGE) return "too long";
    if (isBelow(sample.snr, minSnr)) return "weak signal";
    if (isBelow(sample.leadingEdge, minLeadingEdge)) return "poor leading edge";
    return antenna * this.anchors.size + anchor;
  }

  add(time: number, step: number, link: number, metres: number): void {
    if (!this.changesPlausibly(time, link, metres)) return this.tally.drop("changed too fast");
    const interval = this.intervals.at(step);
    const count = this.intervals.rangeCount(interval);
    if (count === this.intervals.rangeCapacity) return this.tally.drop("too many in one step");
    const { heap } = this.core;
    const at = interval.ranges + count * L.RANGE_SIZE;
    heap[at + L.RANGE_LINK] = link;
    heap[at + L.RANGE_FRACTION] = time / this.rig.stepSeconds - (step - 1);
    heap[at + L.RANGE_METRES] = metres;
    heap[at + L.RANGE_WEIGHT] = 0;
    heap[interval.address + L.RANGE_COUNT] = count + 1;
  }

  clear(): void {
    this.recent.fill(-Infinity);
  }

  /** Agreeing with the last range is enough, even if that one failed: a wild one then never locks its link out. */
  private changesPlausibly(time: number, link: number, metres: number): boolean {
    const { recent } = this;
    const last = 4 * link;
    const passes = this.agrees(last, time, metres) || this.agrees(last + 2, time, metres);
    for (let at = last; at <= (passes ? last + 2 : last); at += 2) {
      recent[at] = time;
      recent[at + 1] = metres;
    }
    return passes;
  }

  private agrees(at: number, time: number, metres: number): boolean {
    const { maxRate, sigma } = this.rig.settings.ranges;
    const allowed = maxRate * Math.abs(time - this.recent[at]) + SCATTER_ALLOWANCE * sigma;
    return Math.abs(metres - this.recent[at + 1]) <= allowed;
  }
}
