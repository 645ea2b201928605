// An odometry's unit, judged by how far it travels beside the estimate.
import type { Waypoint } from "../fit/series";
import { FOOT } from "../formats/units";
import { indexAt, median, spread } from "../geometry/statistics";
import { distance } from "../geometry/vector";
import type { Finding } from "../sensors/tools/finding";
import type { Evidence } from "./evidence";
import type { Track } from "./track";

const SPAN_SECONDS = 3;
const SPANS = 60;
const LEAST_SPANS = 8;
/** Shorter moves drown in the estimate's noise, m. */
const LEAST_TRAVEL = 0.5;
/** The estimator learns a scale that is nearer to 1 than this factor. */
const ABSURD_SCALE = 2;

/** How much too long the translations are under each mistake, and the value of `unit` that cures it. */
const UNITS: [scale: number, cause: string, unit?: string][] = [
  [1000, "in mm", "mm"],
  [100, "in cm", "cm"],
  [1 / FOOT, "in feet"],
  [0.01, "in m already", "m"],
  [0.001, "in m already", "m"],
];

/** NaN where the body moves too little. */
function scaleOf(poses: Waypoint[], track: Track): number {
  const ratios = spread(poses, SPANS).flatMap((start) => {
    const end = poses[indexAt(poses, start.time + SPAN_SECONDS)];
    const travel = end ? track.travel(start.time, end.time) : NaN;
    return travel > LEAST_TRAVEL ? distance(start.position, end.position) / travel : [];
  });
  return ratios.length >= LEAST_SPANS ? median(ratios) : NaN;
}

/** Only for an estimate that fits what finds the body. */
export function travelFindings({ odometry, track, radios }: Evidence): Finding[] {
  return [...odometry].flatMap(([name, { poses, timing }]): Finding[] => {
    const scale = timing.hasRestarted ? NaN : scaleOf(poses, track);
    if (!(scale > ABSURD_SCALE || scale < 1 / ABSURD_SCALE)) return [];
    const key = `odometry.${name}`;
    const seen = `${key}: it travels ${Number(scale.toPrecision(2))} times as far as the ${radios.length > 0 ? "radios" : "other sensors"} show`;
    const [, cause, unit] = UNITS.find(([factor]) => Math.abs(Math.log(scale / factor)) < 0.2) ?? [];
    const cure = unit ? `Set ${key}.unit: ${unit}` : "Give them in metres";
    return cause
      ? [{ level: "fault", kind: "unit", message: `${seen}. Its positions are likely ${cause}. ${cure}` }]
      : [{ level: "fault", kind: "fit", message: `${seen}. Give its positions in metres, or leave it out` }];
  });
}
