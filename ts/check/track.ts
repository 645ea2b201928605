// Estimates, kept thinly, and how far ranges miss them.
import type { Settings } from "../estimator/settings";
import type { Estimate } from "../estimator/types";
import { rotate } from "../geometry/quaternion";
import { indexAt, median } from "../geometry/statistics";
import { add, addScaled, distance } from "../geometry/vector";
import type { RangeSample } from "../sensors/ranges/types";

const SPACING_SECONDS = 0.09;
const MAX_POINTS = 6000;
/** An older estimate foretells nothing, s. */
const MAX_AGE = 2.5;
/** Uncalibrated radios read long by up to this, m. */
const MAX_BIAS = 1;

export interface Miss {
  anchor: string;
  metres: number;
}

export class Track {
  private readonly points: Pick<Estimate, "time" | "position" | "orientation" | "velocity">[] = [];
  private lostPoints = 0;

  get lostShare(): number {
    return this.lostPoints / this.points.length;
  }

  get end(): number {
    return this.points.at(-1)?.time ?? NaN;
  }

  get lostSeconds(): number {
    return this.lostShare * (this.end - this.points[0]?.time);
  }

  /** The distance between the estimates at two times, m. NaN where either is missing. */
  travel(from: number, to: number): number {
    const [a, b] = [from, to].map((time) => this.points[indexAt(this.points, time)]);
    return a && b && Math.max(from - a.time, to - b.time) < MAX_AGE ? distance(a.position, b.position) : NaN;
  }

  add({ time, position, orientation, velocity, phase }: Estimate): void {
    const { points } = this;
    if (points.length >= MAX_POINTS || time < (points.at(-1)?.time ?? -Infinity) + SPACING_SECONDS) return;
    points.push({ time, position, orientation, velocity });
    if (phase === "lost") this.lostPoints++;
  }

  /**
   * By how much each usable range misses what the estimate `lead` seconds before it foretells, without their common
   * bias, m. NaN where there was no estimate.
   */
  misses(ranges: readonly RangeSample[], { anchors, antennas }: Settings, lead: number): Miss[] {
    const usable = ranges.filter(
      ({ antenna = "", anchor, range }) =>
        Object.hasOwn(anchors, anchor) && Object.hasOwn(antennas, antenna) && range > 0,
    );
    const misses = usable.map(({ time, antenna = "", anchor, range }) => {
      const known = this.points[indexAt(this.points, time - lead)];
      if (!known || time - known.time > MAX_AGE) return NaN;
      const body = addScaled(known.position, known.velocity, time - known.time);
      return range - distance(add(body, rotate(known.orientation, antennas[antenna])), anchors[anchor]);
    });
    const bias = Math.max(-MAX_BIAS, Math.min(MAX_BIAS, median(misses)));
    return misses.map((miss, index) => ({ anchor: String(usable[index].anchor), metres: Math.abs(miss - bias) }));
  }
}
