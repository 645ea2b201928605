// Lets each new range into the window or leaves it out, by its distance from the prediction, and follows the residuals.
import * as L from "../../wasm/layout";
import type { Core } from "../core/core";
import { norm } from "../geometry/vector";
import type { Hypothesis } from "./hypotheses/hypothesis";
import type { Interval, Intervals } from "./input/intervals";
import type { Tally } from "./input/tally";
import type { RangeNoise } from "./noise/ranges";
import type { Rig } from "./rig";
import { TUNING } from "./tuning";

/** How long the share of ranges that do not fit remembers, s; from slow radios, how many ranges. */
const MISFIT_SECONDS = 0.5;
const MISFIT_RANGES = 6;
/** The estimate is in doubt while this share of the ranges does not fit it. */
export const LOCKED_OUT_SHARE = 0.4;
/** An anchor is silent after this long, s. */
export const SILENT_SECONDS = 1;

export class RangeGate {
  /** When each anchor and each antenna last gave a range that was used. */
  readonly anchorUsedAt: Float64Array;
  readonly antennaUsedAt: Float64Array;
  usedAt = -Infinity;
  /** Told the step and the address of each range that has been studied. */
  onStudied: (step: number, range: number) => void = () => {};
  /** Of the recent ranges: how many there were, how many lay outside the gate after the solve, and how far. */
  private recent = 0;
  private misfits = 0;
  private misfitSquares = 0;
  private readonly longestArm: number;

  constructor(
    private readonly core: Core,
    private readonly rig: Rig,
    private readonly intervals: Intervals,
    private readonly noise: RangeNoise,
    private readonly tally: Tally,
  ) {
    this.anchorUsedAt = new Float64Array(rig.anchors.length).fill(-Infinity);
    this.antennaUsedAt = new Float64Array(rig.antennas.length).fill(-Infinity);
    this.longestArm = Math.max(...rig.antennas.map(({ position }) => norm(position)));
  }

  get misfitShare(): number {
    return this.misfits / Math.max(this.recent, 4);
  }

  get misfitVariance(): number {
    return this.misfitSquares / Math.max(this.recent, 1);
  }

  /** Gives every range of the interval its weight, for a start that has no prediction to judge them by. */
  open(interval: Interval): void {
    for (let i = 0, count = this.intervals.rangeCount(interval); i < count; i++) {
      this.weigh(interval.ranges + i * L.RANGE_SIZE);
    }
  }

  /** A range passes if any hypothesis expects it. `index` is the state at which the interval ends. */
  admit(interval: Interval, index: number, hypotheses: readonly Hypothesis[]): void {
    const { heap } = this.core;
    const first = interval.gated;
    const count = this.intervals.rangeCount(interval) - first;
    if (count === 0) return;
    const start = interval.ranges + first * L.RANGE_SIZE;
    const end = start + count * L.RANGE_SIZE;
    for (let at = start; at < end; at += L.RANGE_SIZE) heap[at + L.RANGE_WEIGHT] = 0;
    let waiting = count;
    for (const hypothesis of hypotheses) {
      hypothesis.window.measureRanges(index, first, count);
      const doubt =
        hypothesis.variance(L.POSITION) +
        this.longestArm ** 2 * hypothesis.variance(L.ATTITUDE) +
        hypothesis.biasVariance;
      for (let at = start; at < end; at += L.RANGE_SIZE) {
        const isExpected = heap[at + L.RANGE_EXCESS] ** 2 <= this.noise.limit ** 2 + TUNING.gate ** 2 * doubt;
        if (heap[at + L.RANGE_WEIGHT] !== 0 || !isExpected) continue;
        this.weigh(at);
        waiting--;
      }
      if (waiting === 0) break;
    }
    interval.gated += count;
    this.tally.used += count - waiting;
    this.tally.drop("outside the gate", waiting);
  }

  /** After the solve, while the ranges hold the leader's residuals. */
  study(interval: Interval): void {
    const { heap } = this.core;
    const time = interval.step * this.rig.stepSeconds;
    for (; interval.studied < interval.gated; interval.studied++) {
      const at = interval.ranges + interval.studied * L.RANGE_SIZE;
      const index = heap[at + L.RANGE_LINK];
      const link = this.noise.links[index];
      const excess = heap[at + L.RANGE_EXCESS];
      const isUsed = heap[at + L.RANGE_WEIGHT] !== 0;
      const { limit } = this.noise;
      if (link.used + link.rejected === 0) this.noise.heard.push(index);
      link.hear(time, Math.max(-limit, Math.min(limit, excess)), isUsed);
      // When many ranges miss, the estimate is at fault and not the links.
      if (isUsed || this.misfitShare < LOCKED_OUT_SHARE / 2) this.noise.study(link, time, excess);
      this.onStudied(interval.step, at);
      this.recent++;
      if (Math.abs(excess) > limit) {
        this.misfits++;
        this.misfitSquares += excess ** 2;
      }
      if (isUsed) {
        link.used++;
        link.residualSum += excess;
        link.residualSquares += excess ** 2;
        const { anchorIndex, antennaIndex } = this.rig.links[index];
        this.usedAt = Math.max(this.usedAt, time);
        this.anchorUsedAt[anchorIndex] = Math.max(this.anchorUsedAt[anchorIndex], time);
        this.antennaUsedAt[antennaIndex] = Math.max(this.antennaUsedAt[antennaIndex], time);
      } else {
        link.rejected++;
      }
    }
  }

  /** Once a step. */
  age(): void {
    const kept = Math.max(Math.exp(-this.rig.stepSeconds / MISFIT_SECONDS), Math.min(1, MISFIT_RANGES / this.recent));
    this.recent *= kept;
    this.misfits *= kept;
    this.misfitSquares *= kept;
  }

  /** A start rests on ranges, so what they said of an earlier estimate no longer counts. */
  startAt(time: number): void {
    this.recent = this.misfits = this.misfitSquares = 0;
    this.usedAt = time;
  }

  forgetTimes(): void {
    this.startAt(-Infinity);
    this.anchorUsedAt.fill(-Infinity);
    this.antennaUsedAt.fill(-Infinity);
    for (const link of this.noise.links) link.forgetTimes();
  }

  private weigh(range: number): void {
    const { heap } = this.core;
    const link = this.noise.links[heap[range + L.RANGE_LINK]];
    heap[range + L.RANGE_WEIGHT] = 1 / this.noise.sigma(link);
    heap[range + L.RANGE_TOLERANCE] = this.noise.tolerance;
  }
}
