// Whether the readings are of a size with the body's height.
import { LENGTH_UNITS, likeliestUnit } from "../../formats/units";
import { median, quantile } from "../../geometry/statistics";
import type { Vector3 } from "../../geometry/vector";
import type { PlacedSettings } from "../radio/places";
import type { Finding } from "../tools/finding";
import type { RangefinderSample } from "./types";

/** Fewer different readings may all be a driver's codes for no echo. */
const LEAST_VALUES = 5;
/** Where no floor is given, it may lie this far under the lowest anchor, m. */
const HIGH_CEILING = 15;
/** Readings of this many times the greatest likely height are odd, and are beyond doubt. */
const [ODD, ABSURD] = [2, 10];
/** None of these sensors reads so short, m. */
const SHORTEST_READING = 0.02;

export function examineDistances(
  samples: readonly RangefinderSample[],
  { anchors, floor, planar }: PlacedSettings,
  positions: readonly Vector3[],
): Finding[] {
  const values = [...new Set(samples.map(({ distance }) => distance))].filter((value) => value > 0 && value < Infinity);
  if (values.length < LEAST_VALUES) return [];
  const typical = median(values);
  const seen = `rangefinder: it typically reads ${Number(typical.toPrecision(3))} m`;
  if (quantile(values, 0.9) < SHORTEST_READING) {
    return [{ level: "warning", kind: "unit", message: `${seen}. If its file is in metres, set rangefinder.unit: m` }];
  }
  const levels = Object.values(anchors).map(([, , z]) => z);
  const [low, high] = [Math.min(...levels), Math.max(...levels)];
  // A position under the anchors may be the image of one over them.
  const top = planar?.height ?? Math.max(high, ...positions.map(([, , z]) => Math.max(z, low + high - z)));
  const headroom = Math.max(1, top - (floor ?? low));
  const excess = typical / (headroom + (typeof floor === "number" ? 0 : HIGH_CEILING));
  if (!(excess > ODD)) return [];
  const unit = likeliestUnit({ cm: LENGTH_UNITS.cm, mm: LENGTH_UNITS.mm }, typical, headroom / 2);
  const message = `${seen}, which is far higher than the body goes. It is likely in ${unit}: set rangefinder.unit: ${unit}`;
  return [{ level: excess > ABSURD && positions.length > 0 ? "fault" : "warning", kind: "unit", message }];
}
