// Anchors and a path that agree with the ranges, and what is common to the ways of finding them.
import { missOf, multilaterate } from "../geometry/multilateration";
import { Plane } from "../geometry/plane";
import type { Pose } from "../geometry/pose";
import { median, quantile, spread } from "../geometry/statistics";
import { addScaled, AXES, centroid, dot, norm, solveNormal, subtract, unit, type Vector3 } from "../geometry/vector";

/** A range, and where its antenna was. */
export interface Sighting {
  anchor: string;
  centre: Vector3;
  metres: number;
}

export interface Layout {
  anchors: Record<string, Vector3>;
  /** The body's first pose. */
  start: Pose;
  /** With the ranges' bias and scale taken out. */
  sightings: Sighting[];
  /** The ranges' median miss, m. */
  miss: number;
}

/** A model of the motion, bent to fit the ranges. */
export interface Fit extends Layout {
  cost: number;
  /** From the sensor to each antenna, in the body's axes as the sensor's mount gives them, m. */
  arms: Record<string, Vector3>;
  /** Fits again from here, with the whole moved by `shift`, and then the anchors put at `anchors`. */
  again(anchors: Record<string, Vector3>, options?: { shift?: Pose; sigmas?: Record<string, number> }): this;
}

const MAX_LOCI = 120;
const LEAST_SIGHTINGS = 20;
/** A path is straight if it strays from its line by less than this: m, and a share of its length. Both are RMS. */
const [LEAST_WIDTH_METRES, LEAST_WIDTH_SHARE] = [0.2, 0.05];
/** Ranges' errors last, so a flight's worth of them counts as this many. */
const INDEPENDENT_RANGES = 20;
/** How far an anchor may be from where it is put if the ranges say nothing, and if they say all, m. */
const [WIDEST_SIGMA, LEAST_SIGMA] = [1.5, 0.4];
const SIGMA_PER_METRE = 0.04;
/** A mirror image is as good if its cost is greater by less than this, for each of its ranges. */
export const TIE_COST = 0.15;

export const sightingsOf = (all: Sighting[], id: string): Sighting[] => all.filter(({ anchor }) => anchor === id);
export const centresOf = (sightings: Sighting[]): Vector3[] => sightings.map(({ centre }) => centre);

export const typicalMiss = (sightings: Sighting[], anchors: Record<string, Vector3>): number =>
  median(sightings.map((sighting) => Math.abs(missOf(sighting, anchors[sighting.anchor]))));

/** Whether a path leaves an anchor free to swing about it. */
export function isStraight(points: Vector3[]): boolean {
  if (points.length < LEAST_SIGHTINGS) return true;
  const centre = centroid(points);
  const offsets = spread(points, 400).map((point) => subtract(point, centre));
  let axis = offsets.reduce((longest, offset) => (norm(offset) > norm(longest) ? offset : longest));
  for (let i = 0; i < 10; i++)
    axis = unit(offsets.reduce<Vector3>((sum, offset) => addScaled(sum, offset, dot(offset, axis)), [0, 0, 0]));
  const rms = (values: number[]): number => Math.hypot(...values) / Math.sqrt(values.length);
  const width = rms(offsets.map((offset) => norm(addScaled(offset, axis, -dot(offset, axis)))));
  return !(width > Math.max(LEAST_WIDTH_METRES, LEAST_WIDTH_SHARE * rms(offsets.map(norm))));
}

/** Where one anchor fits best on each side of the path's plane, the upper first. */
export function sidesOf(sightings: Sighting[]): Vector3[] {
  const loci = spread(sightings, MAX_LOCI);
  const plane = new Plane(centresOf(loci));
  return [1, -1].map((side) => multilaterate(loci, plane, side));
}

/** Tries each anchor's mirror image, and all at once. `open` are those that only `side`, +1 or -1, has decided. */
export function unmirrored<Kind extends Fit>(first: Kind, side: number): { fit: Kind; open: string[] } {
  const ids = Object.keys(first.anchors);
  const planeOf = (fit: Fit, id: string): Plane =>
    new Plane(centresOf(spread(sightingsOf(fit.sightings, id), MAX_LOCI)));
  const heightOf = (fit: Fit, id: string): number => planeOf(fit, id).height(fit.anchors[id]);
  const tieOf = (id: string): number => TIE_COST * sightingsOf(first.sightings, id).length;
  const score = (fit: Fit): number =>
    ids.reduce((sum, id) => sum + (side * heightOf(fit, id) < 0 ? tieOf(id) : 0), fit.cost);
  let fit = first;
  const open = new Set<string>();
  for (const group of [ids, ...ids.map((id) => [id])]) {
    const images = Object.fromEntries(group.map((id) => [id, planeOf(fit, id).reflectPoint(fit.anchors[id])]));
    const own = fit.sightings.filter(({ anchor }) => group.includes(anchor));
    // An image that misses by far more is not worth a fit.
    if (typicalMiss(own, images) > 3 * typicalMiss(own, fit.anchors) + 0.1) continue;
    const other = fit.again({ ...fit.anchors, ...images });
    const moved = group.filter((id) => heightOf(other, id) * heightOf(fit, id) < 0);
    if (Math.abs(other.cost - fit.cost) < moved.reduce((sum, id) => sum + tieOf(id), 0))
      moved.forEach((id) => open.add(id));
    if (score(other) < score(fit)) fit = other;
  }
  return { fit, open: [...open] };
}

/** Along its worst axis, m. The path's own drift grows with the distance. */
export function sigmaIn({ anchors, sightings }: Layout, id: string): number {
  const own = sightingsOf(sightings, id);
  const misses = own.map((sighting) => Math.abs(missOf(sighting, anchors[id])));
  const weight = INDEPENDENT_RANGES / own.length / Math.max(0.05, quantile(misses, 0.68)) ** 2;
  const directions = own.map(({ centre }) => unit(subtract(anchors[id], centre)));
  const rows = AXES.map((axis, index) =>
    directions.reduce(
      (row, way) => addScaled(row, way, weight * way[index]),
      addScaled([0, 0, 0], axis, WIDEST_SIGMA ** -2),
    ),
  );
  const variance = Math.max(...AXES.map((axis, index) => solveNormal(rows, axis)[index]));
  return LEAST_SIGMA + 2 * Math.sqrt(variance) + SIGMA_PER_METRE * median(own.map(({ metres }) => metres));
}
