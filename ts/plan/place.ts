// Chooses places for anchors on an area's edge: Fedorov's exchange on the dilution of precision from a few starts, and
// then a local search on the plan's own model. The work is counted, so the result is the same on any machine.
import { InputError } from "../errors";
import { distance, dot, scale, subtract, type Vector3 } from "../geometry/vector";
import { createRandom } from "../simulation/world/random";
import { isInside, isInSight } from "../simulation/world/sight";
import type { Box } from "../simulation/world/types";
import { chanceOf, rmseOf } from "./expected";
import { extentOf, gridOver } from "./grid";
import { type Anchor, Layout } from "./layout";
import { addOuter, diagonal, inverse, times } from "./matrix";
import { mirrorOf } from "./mirror";
import type { RigModel } from "./rig";

/** Places round the edge, at the least, and cells that a layout is judged at. */
const [EDGE_PLACES, CELLS] = [72, 32];
const STARTS = 4;
/** Of the local search, in layouts of eight anchors. */
const TRIALS = 180;
/** A point with no position counts as this far off, m. */
const LOST_METRES = 100;
/** In the cost: the worst error's weight beside the median's, and the factor on it where all has an even mirror image. */
const [WORST_WEIGHT, MIRROR_FACTOR] = [0.3, 1.5];

/** Anticlockwise, with the corners among them. */
function edgeOf({ from, to }: Box, count: number): number[][] {
  const corners = [
    [from[0], from[1]],
    [to[0], from[1]],
    [to[0], to[1]],
    [from[0], to[1]],
  ];
  const perimeter = 2 * (to[0] - from[0] + to[1] - from[1]);
  return corners.flatMap(([x, y], side) => {
    const [toX, toY] = corners[(side + 1) % 4];
    const steps = 2 * Math.ceil((count * Math.hypot(toX - x, toY - y)) / perimeter / 2);
    const between = (a: number, b: number, step: number): number =>
      a === b || step === 0 ? a : +(a + ((b - a) * step) / steps).toFixed(3);
    return Array.from({ length: steps }, (_, step) => [between(x, toX, step), between(y, toY, step)]);
  });
}

/** What the search lowers, m. */
function costOf(rig: RigModel, anchors: readonly Anchor[], points: readonly Vector3[]): number {
  const layout = new Layout(rig, anchors, points);
  let [chances, lost] = [0, 0];
  const errors = points.map((point) => {
    const view = layout.viewFrom(point);
    const solution = layout.solve(view);
    const mirror = solution && mirrorOf(layout, view, solution);
    const { horizontal, vertical } = rmseOf(solution, mirror);
    [chances, lost] = [chances + chanceOf(mirror), lost + Number(!solution)];
    return Math.min(LOST_METRES, Math.hypot(horizontal, vertical));
  });
  const { median, worst } = extentOf(errors);
  const mean = errors.reduce((sum, error) => sum + error) / errors.length;
  const ambiguity = 1 + (2 * (MIRROR_FACTOR - 1) * chances) / points.length;
  return ((median + mean) / 2 + WORST_WEIGHT * worst) * ambiguity + (LOST_METRES * lost) / points.length;
}

/** Swaps each chosen candidate in turn for the one that lowers the sum of the points' dilutions most. */
function exchange(
  rig: RigModel,
  points: Vector3[],
  units: (Vector3 | undefined)[][],
  kept: number[],
  chosen: number[],
  count: number,
): void {
  const heightStrengths = points.map(([, , z]) => (rig.heightVariance(z, 0) < Infinity ? 10 : 0));
  for (let turn = 0; turn < 2 * chosen.length; turn++) {
    const own = turn % chosen.length;
    const others = [...kept, ...chosen.filter((_, i) => i !== own)];
    const costs = new Float64Array(count);
    points.forEach((_, point) => {
      const heard = others.map((other) => units[point][other]).filter((unit) => unit !== undefined);
      const strengths = diagonal([1e-3, 1e-3, 1e-3 + heightStrengths[point]]);
      // A difference's row is a line of sight less the mean of the others.
      const mean: Vector3 = [0, 0, 0];
      if (rig.isDifferential) for (const unit of heard) for (let k = 0; k < 3; k++) mean[k] += unit[k] / heard.length;
      for (const unit of heard) addOuter(strengths, subtract(unit, mean));
      const spread = inverse(strengths);
      const trace = spread[0][0] + spread[1][1] + spread[2][2];
      for (let candidate = 0; candidate < count; candidate++) {
        const unit = units[point][candidate];
        const row = unit && subtract(unit, mean);
        const pull = row && times(spread, row);
        costs[candidate] += Math.sqrt(trace - (pull ? dot(pull, pull) / (1 + dot(pull, row)) : 0));
      }
    });
    for (const other of others) if (other < count) costs[other] = Infinity;
    chosen[own] = costs.indexOf(Math.min(...costs));
  }
}

/** `count` places between the two `heights`, beside the anchors that are `given`. */
export function placeAnchors(
  rig: RigModel,
  volume: Box,
  given: readonly Anchor[],
  count: number,
  [low, high]: readonly number[],
): Vector3[] {
  const { obstacles } = rig.site;
  const edge = edgeOf(volume, Math.max(EDGE_PLACES, 2 * count));
  const levels = [...new Set([low, +((low + high) / 2).toFixed(3), high])];
  const candidates = edge
    .flatMap(([x, y]) => levels.map((z): Vector3 => [x, y, z]))
    .filter((place) => !obstacles.some((box) => isInside(box, place)))
    .filter((place) => given.every(({ position }) => distance(position, place) > 0.1));
  if (candidates.length < count)
    throw new InputError(
      `obstacles: leave no room for ${count} anchors on the area's edge. Choose another area or --heights`,
    );
  // The area's own corners are where a layout is at its worst.
  const { points } = gridOver(volume, obstacles, obstacles.length > 0 ? 3 * CELLS : CELLS);
  const fine = gridOver(volume, obstacles, 25 * CELLS).points;
  for (const corner of [0, 1, 2, 3].map((i) => [
    (i & 1 ? volume.to : volume.from)[0],
    (i & 2 ? volume.to : volume.from)[1],
    volume.to[2],
  ]))
    points.push(fine.reduce((best, point) => (distance(point, corner) < distance(best, corner) ? point : best)));

  const places = [...candidates, ...given.map(({ position }) => position)];
  const units = points.map((point) =>
    places.map((place) =>
      isInSight(rig.site, place, point) ? scale(subtract(point, place), 1 / (distance(point, place) || 1)) : undefined,
    ),
  );
  const kept = given.map((_, i) => candidates.length + i);
  // Shadows are narrow, so they are looked for on the plan's own cells.
  const watched = obstacles.length > 0 ? fine : [];
  const needed = watched.map(([, , z]) => rig.leastAnchors(rig.heightVariance(z, 0)));
  const seen: boolean[][] = [];
  const shadowOf = (all: number[]): number => {
    const sights = all.map((i) => (seen[i] ??= watched.map((point) => isInSight(rig.site, places[i], point))));
    const short = needed.filter((least, point) => sights.reduce((sum, one) => sum + Number(one[point]), 0) < least);
    return short.length / fine.length;
  };
  const judged = (chosen: number[]): { chosen: number[]; cost: number } => ({
    chosen,
    cost:
      costOf(rig, [...given, ...chosen.map((i) => ({ position: candidates[i], sigma: 0 }))], points) +
      LOST_METRES * shadowOf([...kept, ...chosen]),
  });
  const random = createRandom(1, "place");
  const below = (limit: number): number => Math.floor(random.uniform() * limit);
  const starts = Array.from({ length: count > 16 ? 1 : STARTS }, () => {
    const first = below(candidates.length);
    const chosen = Array.from(
      { length: count },
      (_, i) => (first + Math.floor((i * candidates.length) / count)) % candidates.length,
    );
    const even = judged([...chosen]);
    exchange(rig, points, units, kept, chosen, candidates.length);
    return [even, judged(chosen)];
  });
  let best = starts.flat().reduce((a, b) => (b.cost < a.cost ? b : a));

  const tried = new Set<string>();
  const trials = (TRIALS * 8) / Math.max(8, count + given.length);
  for (let trial = 0; trial < 4 * trials && tried.size < trials; trial++) {
    const own = trial % count;
    // Mostly a step along the edge or to another height, and now and then a leap.
    const stride = trial % 5 === 0 ? candidates.length : levels.length * (trial % 2 ? 2 : 6);
    const moved = (best.chosen[own] + below(2 * stride + 1) - stride + 20 * candidates.length) % candidates.length;
    const chosen = best.chosen.with(own, moved);
    if (best.chosen.includes(moved) || tried.has(String(chosen))) continue;
    tried.add(String(chosen));
    const other = judged(chosen);
    if (other.cost < best.cost) best = other;
  }
  return best.chosen.toSorted((a, b) => a - b).map((i) => candidates[i]);
}
