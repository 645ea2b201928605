// The ranges that a start rests on.
import type { Interval } from "../../core/intervals";
import { multilaterate } from "../../geometry/multilateration";
import { Plane } from "../../geometry/plane";
import { centroid, type Vector3 } from "../../geometry/vector";
import type { Opening, SensorContext } from "../../sensing/sensor";
import { type Radio, STARTUP_SECONDS } from "../../sensing/site";

/** It starts on this many ranges, as the paper does; or, from slow radios, on fewer after STARTUP_SECONDS. */
const WANTED_RANGES = 100;
const LEAST_RANGES_AN_ANCHOR = 2;
const LEAST_SECONDS = 0.5;

export interface Reading {
  anchor: Radio;
  antenna: Radio;
  metres: number;
}

const describeHeard = (ids: string[]): string => (ids.length ? `heard: ${ids.sort().join(", ")}` : "none heard");

export function findOpening(
  context: SensorContext,
  readingsIn: (interval: Interval) => Reading[],
  oldest: number,
  newest: number,
): Opening | string[] {
  const { stepSeconds } = context.problem;
  const intervals: Interval[] = [];
  const heard = new Map<Radio, number[]>();
  const antennas: Vector3[] = [];
  let firstWithRanges = newest;
  const isEnough = (): boolean => antennas.length >= WANTED_RANGES && intervals.length * stepSeconds >= LEAST_SECONDS;
  for (let step = newest; step >= oldest && !isEnough(); step--) {
    intervals.unshift(context.intervals.at(step));
    for (const { anchor, antenna, metres } of readingsIn(intervals[0])) {
      if (!heard.has(anchor)) heard.set(anchor, []);
      heard.get(anchor)?.push(metres);
      antennas.push(antenna.position);
      firstWithRanges = step;
    }
  }
  // A lone range may be a wild one, but slow radios give no more.
  const least = antennas.length < 2 * LEAST_RANGES_AN_ANCHOR * heard.size ? 1 : LEAST_RANGES_AN_ANCHOR;
  const spheres = [...heard]
    .filter(([, ranges]) => ranges.length >= least)
    .map(([anchor, ranges]) => ({
      centre: anchor.position,
      radius: ranges.sort((a, b) => a - b)[(ranges.length - 1) >> 1],
    }));

  if (spheres.length < 3)
    return [`ranges to at least 3 anchors (${describeHeard([...heard.keys()].map(({ id }) => id))})`];
  const plane = new Plane(spheres.map(({ centre }) => centre));
  if (plane.isLine) return ["ranges to anchors that do not lie on one line"];
  const span = newest - firstWithRanges + 1;
  if (!isEnough() && span * stepSeconds < STARTUP_SECONDS) return ["more ranges"];
  const place = (side: number): Vector3 => multilaterate(spheres, plane, side);
  return { intervals: intervals.slice(-span), plane, pivot: centroid(antennas), place };
}
