// The checks that a range passes on its own, before it joins its interval.
import { HeldValues } from "../../common/held";
import { isWithin } from "../../contract/tally";
import type { Site } from "../site";
import type { RangeSettings } from "./kind";
import type { RangeSample } from "./types";

/** Beyond any ranging radio's reach, m. */
const MAX_RANGE = 10_000;
/** Two ranges of one link may differ by this many configured sigmas at any speed. */
const SCATTER_ALLOWANCE = 10;

const isBelow = (figure: unknown, least: number): boolean => typeof figure === "number" && figure < least;

export class RangeScreen {
  /** For each link: the time and length of its last range, and of the last that passed. */
  private readonly recent: Float64Array;
  private readonly held: HeldValues[] = [];

  constructor(
    private readonly settings: RangeSettings,
    private readonly site: Site,
  ) {
    this.recent = new Float64Array(4 * site.anchors.length * site.antennas.length);
    this.clear();
  }

  fault(sample: RangeSample): string | undefined {
    const { minSnr, minLeadingEdge } = this.settings;
    const fault = this.site.faultOf(sample.antenna, sample.anchor);
    if (fault) return fault;
    if (!isWithin(sample.range, Number.MAX_VALUE)) return "invalid";
    if (sample.range <= 0) return "not positive";
    if (sample.range > MAX_RANGE) return "too long";
    if (isBelow(sample.snr, minSnr)) return "weak signal";
    if (isBelow(sample.leadingEdge, minLeadingEdge)) return "poor leading edge";
    return undefined;
  }

  clear(): void {
    this.recent.fill(-Infinity);
  }

  /** For a range that has no fault on its own. */
  faultOnLink(time: number, link: number, metres: number): string | undefined {
    const held = (this.held[link] ??= new HeldValues(1));
    if (held.isHeldAt(metres)) return "frozen";
    return this.changesPlausibly(time, link, metres) ? undefined : "changed too fast";
  }

  /** After `faultOnLink`. */
  isRepeating(link: number): boolean {
    return this.held[link].isRepeating;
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
    const { maxRate, sigma } = this.settings;
    const allowed = maxRate * Math.abs(time - this.recent[at]) + SCATTER_ALLOWANCE * sigma;
    return Math.abs(metres - this.recent[at + 1]) <= allowed;
  }
}
