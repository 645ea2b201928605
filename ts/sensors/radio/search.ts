// The search for one anchor: for one that has no place, or for one whose ranges have stopped fitting its place.
import { TUNING } from "../../config/tuning";
import { type Locus, missOf } from "../../geometry/multilateration";
import { median } from "../../geometry/statistics";
import { distance, type Vector3 } from "../../geometry/vector";
import type { Anchor } from "./site";
import { type Fix, NEEDS, robustRms, type Terrain, Trail } from "./trail";

/** One range is kept each time that the body has gone this far, m. The counts below are of those. */
const STRIDE_METRES = 0.1;
const STRIDES_A_FIT = 10;
/** An anchor can be knocked only once it has fitted for this long. One that never did is a mistake in the set-up. */
const SETTLED_STRIDES = 20;
/** A miss raises the suspicion by two, up to this, and a fit lowers it by one. */
const MOST_SUSPICION = 30;
/** A smaller move is left to the anchor's bias, m. */
const LEAST_MOVE_METRES = 0.4;
const NOT_BLOCKED = "motion that tells a move from a blocked path";

const isMiss = (excess: number, usualSigma: number): boolean => Math.abs(excess) > (TUNING.gate / 2) * usualSigma;

export class Search {
  /** Undefined while nothing is being looked for. */
  need: string | undefined;
  /** Where it stood as the trail began. A rough anchor's shift follows a knock part of the way, and would hide it. */
  stoodAt: Vector3 = [0, 0, 0];
  private readonly trail = new Trail();
  private lastAt: Vector3 = [Infinity, 0, 0];
  private fitted = 0;
  private suspicion = 0;
  private stridesSinceFit = 0;
  private usualSigma = 0;
  private candidate: Fix | undefined;

  constructor(private readonly anchor: Anchor) {
    if (!anchor.isPlaced && !anchor.track) this.need = NEEDS.ranges;
  }

  get isDue(): boolean {
    return this.stridesSinceFit >= STRIDES_A_FIT;
  }

  /** Whether a range from here is wanted. */
  wants(body: Vector3): boolean {
    if (this.anchor.track) return false;
    if (this.need === NEEDS.ranges) this.need = NEEDS.motion;
    return distance(body, this.lastAt) >= STRIDE_METRES;
  }

  /** Takes note of a range that fits an anchor which nothing speaks against. Any other is to be given to `add`. */
  passes(body: Vector3, excess: number, usualSigma: number): boolean {
    if (!this.anchor.isPlaced || this.suspicion > 0 || isMiss(excess, usualSigma)) return false;
    this.lastAt = body;
    this.fitted = Math.min(SETTLED_STRIDES, this.fitted + 1);
    return true;
  }

  /** `excess` is what the range reads over the estimate, where the anchor has a place. */
  add(body: Vector3, range: Locus, excess: number, usualSigma: number): void {
    this.lastAt = body;
    this.usualSigma = usualSigma;
    if (this.anchor.isPlaced) {
      const { refined } = this.anchor;
      if (this.suspicion === 0) this.stoodAt = refined;
      const followed = missOf(range, refined) - missOf(range, this.stoodAt);
      const misses = isMiss(excess + followed, usualSigma);
      if (this.fitted < SETTLED_STRIDES) return void (this.fitted = Math.max(0, this.fitted + (misses ? -2 : 1)));
      this.suspicion = Math.max(0, Math.min(MOST_SUSPICION, this.suspicion + (misses ? 2 : -1)));
      if (this.suspicion === 0) return this.forget();
    }
    this.trail.add(range);
    this.stridesSinceFit++;
  }

  /** A fix is given only once it has foretold the ranges that came after it. */
  conclude(terrain: Terrain): Fix | undefined {
    const { trail, candidate, anchor } = this;
    const isForetold =
      candidate && robustRms(trail.missesOf(candidate.position, this.stridesSinceFit)) < 2 * candidate.scatter;
    const fix = trail.locate(this.usualSigma, terrain);
    [this.stridesSinceFit, this.candidate] = [0, undefined];
    if (typeof fix === "string") return void (this.need = fix);
    if (anchor.isPlaced && !this.isMove(fix)) return void (this.need = NOT_BLOCKED);
    [this.candidate, this.need] = [fix, NEEDS.motion];
    return isForetold ? fix : undefined;
  }

  /** After a fix, or a jump of the estimate. */
  forget(): void {
    if (this.trail.ranges.length > 0) this.trail.ranges.length = 0;
    this.suspicion = this.stridesSinceFit = 0;
    this.candidate = undefined;
    if (this.anchor.isPlaced) this.need = undefined;
  }

  /** A blocked path reads long by much the same from everywhere. A move reads short, or differs with the direction. */
  private isMove({ position, sigma, scatter }: Fix): boolean {
    if (distance(position, this.stoodAt) < Math.max(LEAST_MOVE_METRES, 3 * sigma)) return false;
    const misses = this.trail.missesOf(this.stoodAt);
    const shortfall = median(misses);
    return shortfall > 3 * scatter || robustRms(misses.map((miss) => miss - shortfall)) > 2 * scatter;
  }
}
