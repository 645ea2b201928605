// The anchors before and after, their ellipsoids and the path, seen along one of the world's axes.
import type { CalibrationRecord } from "../../calibrate/output/job";
import type { Vector3 } from "../../geometry/vector";
import { card, svg } from "../views/dom";

const [WIDTH, HEIGHT, MARGIN] = [440, 360, 36];
const SIGMAS = 3;
const LETTER_WIDTH = 8;

/** The outline of an ellipsoid's shadow is the ellipse of the covariance's two rows and columns. */
function shadow(covariance: number[], across: number, up: number): { major: number; minor: number; degrees: number } {
  const [a, b, c] = [covariance[4 * across], covariance[3 * across + up], covariance[4 * up]];
  const [mean, gap] = [(a + c) / 2, Math.hypot((a - c) / 2, b)];
  const degrees = (Math.atan2(2 * b, a - c) * 90) / Math.PI;
  return { major: Math.sqrt(mean + gap), minor: Math.sqrt(Math.max(0, mean - gap)), degrees };
}

/** A long name near an edge runs towards the middle. */
function inwards(x: number, name: string): string {
  const half = (LETTER_WIDTH * name.length) / 2;
  return x < half ? "start" : x > WIDTH - half ? "end" : "middle";
}

export function layout(title: string, { result, known }: CalibrationRecord, across: number, up: number): HTMLElement {
  const found = Object.entries(result.anchors);
  const places = found.flatMap(([, { value, given }]) => (given ? [value, given] : [value]));
  const points = [...result.path, ...Object.values(known), ...places];
  const [spanX, spanY] = [across, up].map((axis) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, size: Math.max(high - low, 1) };
  });
  const pixelsPerMetre = Math.min((WIDTH - 2 * MARGIN) / spanX.size, (HEIGHT - 2 * MARGIN) / spanY.size);
  const xOf = (metres: number): number => WIDTH / 2 + (metres - spanX.middle) * pixelsPerMetre;
  const yOf = (metres: number): number => HEIGHT / 2 - (metres - spanY.middle) * pixelsPerMetre;
  const at = (point: Vector3): string => `${xOf(point[across])},${yOf(point[up])}`;

  const least = 40 / pixelsPerMetre;
  const step =
    [1, 2, 5].map((m) => m * 10 ** Math.floor(Math.log10(least))).find((m) => m >= least) ??
    10 ** Math.ceil(Math.log10(least));
  const ticks = (middle: number): number[] =>
    Array.from({ length: 13 }, (_, index) => +((Math.round(middle / step) + index - 6) * step).toPrecision(12));
  // A number that the edge cuts reads as another.
  const fits = (metres: number): boolean => xOf(metres) > 0 && xOf(metres) + LETTER_WIDTH * `${metres}`.length < WIDTH;
  const graticule = [
    ...ticks(spanX.middle).flatMap((metres) => [
      svg("path", { d: `M${xOf(metres)},0V${HEIGHT}` }),
      fits(metres) && svg("text", { x: xOf(metres) + 3, y: HEIGHT - 3 }, String(metres)),
    ]),
    ...ticks(spanY.middle).flatMap((metres) => [
      svg("path", { d: `M0,${yOf(metres)}H${WIDTH}` }),
      Math.abs(yOf(metres) - HEIGHT / 2) < HEIGHT / 2 - 14 && svg("text", { x: 2, y: yOf(metres) - 3 }, String(metres)),
    ]),
  ];
  const marker = (id: string, point: Vector3, kind: string): SVGElement =>
    svg(
      "g",
      { class: `anchor ${kind}`, transform: `translate(${at(point)})` },
      svg("path", { d: "M0,-3l3,3-3,3-3,-3z" }),
      svg("text", { y: -9, "text-anchor": inwards(xOf(point[across]), id) }, id),
    );
  const anchors = found.flatMap(([id, { value, given, covariance }]) => {
    const { major, minor, degrees } = shadow(covariance, across, up);
    const [rx, ry] = [major, minor].map((sigma) => SIGMAS * sigma * pixelsPerMetre);
    return [
      svg("ellipse", { class: "error-ellipse", rx, ry, transform: `translate(${at(value)}) rotate(${-degrees})` }),
      given && svg("path", { class: "given", d: `M${at(value)}L${at(given)}m-4,0a4,4 0 1 0 8,0a4,4 0 1 0 -8,0` }),
      marker(id, value, "found"),
    ];
  });
  return card(
    title,
    svg(
      "svg",
      { class: "layout", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title },
      svg("g", { class: "graticule" }, ...graticule),
      svg("polyline", { points: result.path.map(at).join(" ") }),
      ...Object.entries(known).map(([id, point]) => marker(id, point, "known")),
      ...anchors,
    ),
  );
}
