// The recent places that one moving anchor has said it was at.
import { addScaled, subtract, type Vector3, type Vector3Like } from "../../../geometry/vector";
import { Series } from "../../common/series";

const [POSITION, SIGMA, SIZE] = [1, 4, 5];
/** Enough for the longest window, at the rate of a motion capture. */
const CAPACITY = 4096;
/** A straight line stands for its path over this many of its usual periods, within these bounds, s. */
const GAP_PERIODS = 2.5;
const [LEAST_GAP_SECONDS, MOST_GAP_SECONDS] = [0.5, 2.5];

export class Track {
  private readonly series = new Series(SIZE, CAPACITY);

  /** The longest that is bridged, s. */
  get gapSeconds(): number {
    return Math.min(MOST_GAP_SECONDS, Math.max(LEAST_GAP_SECONDS, GAP_PERIODS * this.series.period));
  }

  get newestTime(): number {
    return this.series.newestTime;
  }

  beginsAfter(time: number): boolean {
    return this.series.length > 0 && this.series.time(0) > time;
  }

  /** False if it has a place for that time already. */
  add(time: number, position: Vector3Like, sigma: number): boolean {
    const at = this.series.insert(time);
    if (at >= 0) this.series.data.set([position[0], position[1], position[2], sigma], at + POSITION);
    return at >= 0;
  }

  /** Whether it has said where it was at a time, or closely on both sides of it. */
  covers(time: number): boolean {
    const { series } = this;
    const index = series.indexAt(time);
    if (index < 0) return false;
    if (series.time(index) === time) return true;
    return index + 1 < series.length && series.time(index + 1) - series.time(index) <= this.gapSeconds;
  }

  /** Outside of its times, the nearest. It must have one. */
  positionAt(time: number): Vector3 {
    const { series } = this;
    const index = series.indexAt(time);
    const before = this.position(Math.max(0, index));
    if (index < 0 || index + 1 === series.length) return before;
    return addScaled(before, subtract(this.position(index + 1), before), series.fractionAt(index, time));
  }

  /** The greater of those on either side, m. */
  sigmaAt(time: number): number {
    const { data, length } = this.series;
    const index = this.series.indexAt(time);
    return Math.max(data[Math.max(0, index) * SIZE + SIGMA], data[Math.min(length - 1, index + 1) * SIZE + SIGMA]);
  }

  clear(): void {
    this.series.clear();
  }

  private position(index: number): Vector3 {
    const [{ data }, at] = [this.series, index * SIZE + POSITION];
    return [data[at], data[at + 1], data[at + 2]];
  }
}
