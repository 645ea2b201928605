// Estimates, kept thinly, and how far the radios' readings miss them.
import type { Estimate } from "../estimator/types";
import type { Pose } from "../geometry/pose";
import { rotate } from "../geometry/quaternion";
import { indexAt, median } from "../geometry/statistics";
import { add, addScaled, distance, type Vector3 } from "../geometry/vector";
import type { PlacedSettings } from "../sensors/radio/places";
import type { Compared } from "../sensors/tools/contract";
import { isUsable, type Probe, type Reading } from "./radio";

const SPACING_SECONDS = 0.09;
const MAX_POINTS = 6000;
/** An older estimate foretells nothing, s. */
const MAX_AGE = 2.5;
/** Uncalibrated radios read long by up to this many metres, and this share. */
const [MAX_BIAS, MAX_STRETCH] = [1, 0.1];

export class Track {
  private readonly points: Pick<Estimate, "time" | "position" | "orientation" | "velocity">[] = [];
  private lostPoints = 0;

  get lostShare(): number {
    return this.lostPoints / this.points.length;
  }

  get end(): number {
    return this.points.at(-1)?.time ?? NaN;
  }

  /** The distance between the estimates at two times, m. NaN where either is missing. */
  travel(from: number, to: number): number {
    const [a, b] = [from, to].map((time) => this.points[indexAt(this.points, time)]);
    return a && b && Math.max(from - a.time, to - b.time) < MAX_AGE ? distance(a.position, b.position) : NaN;
  }

  /** The nearest before `time`, or the first. */
  poseAt(time: number): Pose {
    return this.points[Math.max(0, indexAt(this.points, time))];
  }

  /** Undefined where there was no estimate. */
  stateAt(time: number): Compared["state"] {
    const known = this.points[indexAt(this.points, time)];
    if (!known || time - known.time > 3 * SPACING_SECONDS) return undefined;
    return { ...known, position: addScaled(known.position, known.velocity, time - known.time) };
  }

  /** Where the estimate `lead` seconds before `time` foretells an antenna to be. Undefined where there was none. */
  antennaAt(time: number, offset: Vector3, lead = 0): Vector3 | undefined {
    const known = this.points[indexAt(this.points, time - lead)];
    if (!known || time - known.time > MAX_AGE) return undefined;
    return add(addScaled(known.position, known.velocity, time - known.time), rotate(known.orientation, offset));
  }

  add({ time, position, orientation, velocity, phase }: Estimate): void {
    const { points } = this;
    if (points.length >= MAX_POINTS || time < (points.at(-1)?.time ?? -Infinity) + SPACING_SECONDS) return;
    points.push({ time, position, orientation, velocity });
    if (phase === "lost") this.lostPoints++;
  }

  /**
   * Each usable reading, with the metres by which it misses what the estimate `lead` seconds before it foretells,
   * without their scale and their common bias. NaN where there was no estimate.
   */
  misses(probes: readonly Probe[], { anchors, antennas }: PlacedSettings, lead: number, scale = 1): Reading[] {
    const [first] = Object.keys(antennas);
    const usable = probes.filter(
      (probe) => isUsable(probe, anchors) && Object.hasOwn(antennas, probe.antenna ?? first),
    );
    const factor = Math.max(1 - MAX_STRETCH, Math.min(1 + MAX_STRETCH, scale));
    const misses = usable.map(({ time, antenna = first, anchor, less, metres }) => {
      const at = this.antennaAt(time, antennas[antenna], lead);
      if (!at) return NaN;
      return metres - factor * (distance(at, anchors[anchor]) - (less === undefined ? 0 : distance(at, anchors[less])));
    });
    const bias = Math.max(-MAX_BIAS, Math.min(MAX_BIAS, median(misses)));
    return usable.map(({ anchor, less }, index) => ({ anchor, less, metres: Math.abs(misses[index] - bias) }));
  }
}
