// A first layout, seen from above: the widest measured triangle, then one anchor at a time from those already placed.
import { InputError } from "../errors";
import type { Vector3 } from "../geometry/vector";
import type { Link } from "./links";

/** How far radios' own errors can make consistent distances disagree. */
export const MAX_MISFIT_METRES = 0.5;
/** Below this ratio of width to length, a few centimetres of range error decide the shape. */
export const MIN_WIDTH_RATIO = 0.03;
const MIN_DETOUR_METRES = 0.03;

/** Horizontal distances, NaN where a pair was not measured. */
type Spans = number[][];

function horizontalSpans(links: Link[], ids: string[], heights: number[]): Spans {
  const spans = ids.map(() => ids.map(() => NaN));
  for (const { from, to, range } of links) {
    const rise = Math.abs(heights[from] - heights[to]);
    if (rise > range + MAX_MISFIT_METRES) {
      throw new InputError(
        `Impossible distances: anchors ${ids[from]} and ${ids[to]} are ${range.toFixed(2)} m apart, but their ` +
          `heights differ by ${rise.toFixed(2)} m. Check the heights and their order.`,
      );
    }
    spans[from][to] = spans[to][from] = Math.sqrt(Math.max(0, range ** 2 - rise ** 2));
  }
  return spans;
}

function* triangles(spans: Spans): Generator<number[]> {
  for (let a = 0; a < spans.length; a++) {
    for (let b = a + 1; b < spans.length; b++) {
      for (let c = b + 1; c < spans.length; c++) {
        if (!Number.isNaN(spans[a][b] + spans[b][c] + spans[a][c])) yield [a, b, c];
      }
    }
  }
}

function widestTriangle(spans: Spans, ids: string[]): number[] {
  let widest: { corners: number[]; area: number } | undefined;
  let flat: number[] | undefined;
  for (const corners of triangles(spans)) {
    const [a, b, c] = corners;
    const sides = [spans[a][b], spans[b][c], spans[a][c]];
    const longest = Math.max(...sides);
    const half = (sides[0] + sides[1] + sides[2]) / 2;
    const detour = 2 * (half - longest);
    if (detour < -MAX_MISFIT_METRES) {
      throw new InputError(
        `Impossible distances: no triangle of anchors ${corners.map((index) => ids[index]).join(", ")} has sides of ` +
          `${sides.map((side) => side.toFixed(2)).join(", ")} m. Check the ids, and the longest link's line of sight.`,
      );
    }
    const area = Math.sqrt(sides.reduce((product, side) => product * (half - side), half));
    if (detour < MIN_DETOUR_METRES || 2 * area < MIN_WIDTH_RATIO * longest ** 2) flat = corners;
    else if (!widest || area > widest.area) widest = { corners, area };
  }
  if (widest) return widest.corners;
  if (flat) {
    throw new InputError(
      `Anchors ${flat.map((index) => ids[index]).join(", ")} are collinear, or too nearly so to be surveyed. ` +
        "Move one well off the line of the others.",
    );
  }
  const [a, b] =
    [
      [0, 1],
      [0, 2],
      [1, 2],
    ].find(([from, to]) => Number.isNaN(spans[from][to])) ?? [];
  throw new InputError(
    `There is no range between anchors ${ids[a]} and ${ids[b]}. Measure it: three anchors must all range to each other.`,
  );
}

/** The point at these horizontal distances from placed anchors. `width` is the anchors' spread off their best line. */
function trilaterate(known: { x: number; y: number; span: number }[]): { x: number; y: number; width: number } {
  const average = (part: (anchor: (typeof known)[number]) => number): number =>
    known.reduce((sum, anchor) => sum + part(anchor), 0) / known.length;
  const [centreX, centreY] = [average(({ x }) => x), average(({ y }) => y)];
  let [xx, xy, yy, bx, by] = [0, 0, 0, 0, 0];
  for (const anchor of known) {
    const [x, y] = [anchor.x - centreX, anchor.y - centreY];
    const power = (x * x + y * y - anchor.span ** 2) / 2;
    [xx, xy, yy, bx, by] = [xx + x * x, xy + x * y, yy + y * y, bx + x * power, by + y * power];
  }
  const determinant = xx * yy - xy * xy;
  return {
    x: centreX + (yy * bx - xy * by) / determinant,
    y: centreY + (xx * by - xy * bx) / determinant,
    width: Math.sqrt(determinant) / (xx + yy),
  };
}

/** The layout in a frame of its own, possibly mirrored. */
export function placeAnchors(links: Link[], ids: string[], heights: number[]): Vector3[] {
  const spans = horizontalSpans(links, ids, heights);
  const [a, b, c] = widestTriangle(spans, ids);
  const along = (spans[a][b] ** 2 + spans[a][c] ** 2 - spans[b][c] ** 2) / (2 * spans[a][b]);
  const points = heights.map((height): Vector3 => [0, 0, height]);
  points[b][0] = spans[a][b];
  points[c] = [along, Math.sqrt(spans[a][c] ** 2 - along ** 2), heights[c]];

  const placed = [a, b, c];
  while (placed.length < ids.length) {
    const waiting = [...ids.keys()].filter((index) => !placed.includes(index));
    const [best] = waiting
      .map((index) => {
        const known = placed
          .filter((other) => !Number.isNaN(spans[index][other]))
          .map((other) => ({ x: points[other][0], y: points[other][1], span: spans[index][other] }));
        return { index, ...trilaterate(known) };
      })
      .filter(({ width }) => width > MIN_WIDTH_RATIO)
      .sort((one, other) => other.width - one.width);
    if (!best) {
      throw new InputError(
        `Anchor ${ids[waiting[0]]} cannot be told from its mirror image. It needs ranges to three of ` +
          `${placed.map((index) => ids[index]).join(", ")} that are not collinear.`,
      );
    }
    points[best.index] = [best.x, best.y, heights[best.index]];
    placed.push(best.index);
  }
  return points;
}
