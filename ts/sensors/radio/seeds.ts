// The radios' readings that a start rests on.
import { ENOUGH_READINGS } from "../../config/tuning";
import { multilaterateAll } from "../../geometry/multilateration";
import { Plane } from "../../geometry/plane";
import { median } from "../../geometry/statistics";
import { centroid, subtract, type Vector3 } from "../../geometry/vector";
import type { Interval } from "../../graph/intervals";
import type { Seeds } from "../contract/reference";
import { LEVELLING_SECONDS, type SensorContext, STARTUP_SECONDS } from "../contract/sensor";
import type { Tally } from "../contract/tally";
import { placeAt } from "./moving/anchors";
import type { Anchor, Radio, Site } from "./site";

/** The distance to an anchor, or how much that exceeds the distance to `less`. */
export interface Reading {
  antenna: Radio;
  anchor: Anchor;
  less?: Anchor;
  metres: number;
  time: number;
}

export interface ReadingSource {
  /** In a sentence: "ranges". */
  noun: string;
  leastAnchors: number;
  tally: Tally;
  readingsIn(interval: Interval): Reading[];
}

/** The seeds, or what is still missing. Slow radios start on fewer readings, after STARTUP_SECONDS. */
export function findSeeds(
  context: SensorContext,
  site: Site,
  source: ReadingSource,
  oldest: number,
  newest: number,
  isUrgent = false,
): Seeds | string {
  const { stepSeconds } = context.problem;
  const intervals: Interval[] = [];
  const readings: Reading[] = [];
  let span = 0;
  const isEnough = (): boolean =>
    readings.length >= ENOUGH_READINGS && intervals.length * stepSeconds >= LEVELLING_SECONDS;
  for (let step = newest; step >= oldest && !isEnough(); step--) {
    intervals.unshift(context.intervals.at(step));
    const usable = source.readingsIn(intervals[0]).filter(({ anchor }) => anchor.isPlaced);
    if (readings.length < readings.push(...usable)) span = intervals.length;
  }
  const anchors = [...new Set(readings.flatMap(({ anchor, less }) => [anchor, less ?? anchor]))];
  anchors.sort((a, b) => a.index - b.index);
  if (anchors.length < source.leastAnchors) {
    const heard = anchors.length
      ? `heard: ${anchors
          .map(({ id }) => id)
          .sort()
          .join(", ")}`
      : "none heard";
    const which = site.anchors.every(({ isPlaced }) => isPlaced) ? "anchors" : "anchors of known position";
    return `${source.noun} to at least ${source.leastAnchors} ${which} (${heard})`;
  }
  const plane = new Plane(anchors.map(({ refined }) => refined));
  if (plane.isLine) return `${source.noun} to anchors that do not lie on one line`;
  // Beside an estimate that is locked out, a start has no more than that one's window.
  const mayWait = !isUrgent && !site.isContradicted;
  if (mayWait && !isEnough() && span * stepSeconds < STARTUP_SECONDS) return `more ${source.noun}`;

  const alike = new Map<string, Reading[]>();
  for (const reading of readings) {
    const key = `${reading.anchor.index} ${reading.less?.index}`;
    alike.set(key, [...(alike.get(key) ?? []), reading]);
  }
  const loci = [...alike.values()].map((group) => {
    const [{ anchor, less }] = group;
    const time = median(group.map(({ time }) => time));
    return {
      centre: placeAt(anchor, time),
      less: less && placeAt(less, time),
      metres: median(group.map(({ metres }) => metres)),
    };
  });
  // They are the same at every heading.
  const known = new Map<number | undefined, Vector3[]>();
  const places: Seeds["places"] = (_, z) => {
    const found = known.get(z) ?? multilaterateAll(loci, plane, z);
    known.set(z, found);
    return found;
  };
  const [x, y] = subtract(anchors[1].refined, anchors[0].refined);
  return {
    intervals: intervals.slice(-span),
    plane,
    spread: plane.spread,
    bearing: Math.atan2(y, x),
    pivot: centroid(readings.map(({ antenna }) => antenna.position)),
    places,
  };
}
