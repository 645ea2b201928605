import type { Plane } from "./plane";
import { addScaled, AXES, distance, hypot, norm, scale, solveNormal, subtract, type Vector3 } from "./vector";

/** The points at a distance from `centre`. With `less`, those that are so much further from it than from that point. */
export interface Locus {
  centre: Vector3;
  less?: Vector3;
  metres: number;
}

const ITERATIONS = 40;
/** A miss beyond this counts in proportion and not squared, m. */
const ROBUST_METRES = 0.3;
const DAMPING = 1e-3;
const SETTLED_METRES = 1e-7;

/** The point nearest to all loci, searched from one side of their centres' plane: +1 or -1. */
export function multilaterate(loci: readonly Locus[], plane: Plane, side: number): Vector3 {
  const point = descend(loci, addScaled(plane.centre, plane.normal, side * reachOf(loci, plane)), false);
  // A search that ends in the plane, or past it, would leave this side untried.
  const least = 0.02 * plane.spread;
  const height = side * plane.height(point);
  return plane.isFlat && height < least
    ? addScaled(point, plane.normal, side * (Math.max(least, -height) - height))
    : point;
}

/** The best two that differ. With a given z the mirror is a line, which may lie any way. */
export function multilaterateAll(loci: readonly Locus[], plane: Plane, z?: number): Vector3[] {
  const onLevel = (height: number): Vector3[] => {
    const [x, y] = subtract(loci[0].centre, plane.centre);
    const turns = [0, 1, 2, 3].map((quarter) => Math.atan2(y, x) + (quarter * Math.PI) / 2);
    const from: Vector3 = [plane.centre[0], plane.centre[1], height];
    const ends = turns.map((turn) =>
      descend(loci, addScaled(from, [Math.cos(turn), Math.sin(turn), 0], reachOf(loci, plane)), true),
    );
    return ends.sort((a, b) => totalMiss(loci, a) - totalMiss(loci, b));
  };
  const [best, ...others] = z === undefined ? [1, -1].map((side) => multilaterate(loci, plane, side)) : onLevel(z);
  return [best, ...others.filter((other) => distance(other, best) > 1e-2 * plane.spread).slice(0, 1)];
}

/** A difference says little of how far away the point is. */
const reachOf = (loci: readonly Locus[], { spread }: Plane): number =>
  loci.reduce((sum, { less, metres }) => sum + (less ? spread / 2 : metres), 0) / loci.length;

function descend(loci: readonly Locus[], point: Vector3, isLevel: boolean): Vector3 {
  let miss = totalMiss(loci, point);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const step = newtonStep(loci, point, isLevel);
    if (norm(step) < SETTLED_METRES) break;
    const before = miss;
    let length = 1;
    while (length > 1e-3 && !((miss = totalMiss(loci, addScaled(point, step, length))) < before)) length /= 2;
    if (length <= 1e-3) break;
    point = addScaled(point, step, length);
  }
  return point;
}

export const missOf = ({ centre, less, metres }: Locus, point: Vector3): number =>
  distance(point, centre) - (less ? distance(point, less) : 0) - metres;

function totalMiss(loci: readonly Locus[], point: Vector3): number {
  return loci.reduce((sum, locus) => sum + hypot(missOf(locus, point), ROBUST_METRES), 0);
}

const away = (point: Vector3, centre: Vector3): Vector3 =>
  scale(subtract(point, centre), 1 / (distance(point, centre) + 1e-9));

function newtonStep(loci: readonly Locus[], point: Vector3, isLevel: boolean): Vector3 {
  const rows = AXES.map((axis) => scale(axis, DAMPING));
  const pull: Vector3 = [0, 0, 0];
  for (const locus of loci) {
    const miss = missOf(locus, point);
    const outward = away(point, locus.centre);
    const direction = locus.less ? subtract(outward, away(point, locus.less)) : outward;
    if (isLevel) direction[2] = 0;
    const weight = 1 / hypot(miss, ROBUST_METRES);
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) rows[i][j] += weight * direction[i] * direction[j];
      pull[i] -= weight * miss * direction[i];
    }
  }
  return solveNormal(rows, pull);
}
