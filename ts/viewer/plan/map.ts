// One figure over the area, seen from above, with the obstacles and the anchors.
import type { MapName, PlanRecord } from "../../plan/types";
import { card, html, legend, svg } from "../views/dom";

const [WIDTH, MOST_HEIGHT, MARGIN] = [560, 440, 34];
const LETTER_WIDTH = 7;
/** Past this many anchors, their names are left to their tooltips. */
const MOST_NAMED = 24;
/** Viridis, from good to bad. */
const COLOURS = ["#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e", "#440154"];
const ROUND_FIGURES = [1, 1.5, 2, 3, 5, 7];

export interface Scale {
  /** The upper ends of all the colours but the last. */
  limits: number[];
  text(value: number): string;
}

/** Round figures from the least value on. They are spread wider until they reach the greatest. */
export function scaleOf(values: readonly (number | null)[]): Scale {
  const known = values.filter((value): value is number => value !== null && value >= 0);
  const [least, most] = [Math.max(0.005, Math.min(...known)), Math.max(...known)];
  const steps = [-3, -2, -1, 0, 1, 2, 3, 4].flatMap((power) =>
    ROUND_FIGURES.map((figure) => Number(`${figure}e${power}`)),
  );
  const within = steps.filter((step) => step > least && step < most);
  const stride = Math.ceil(within.length / (COLOURS.length - 1));
  const limits =
    within.length > 0 ? within.filter((_, i) => i % stride === 0) : [steps.find((step) => step >= most) ?? 1];
  return { limits, text: (value) => `${value} m` };
}

function colourOf(value: number, { limits }: Scale): string {
  const rank = limits.filter((limit) => value > limit).length;
  return COLOURS[Math.round((rank * (COLOURS.length - 1)) / Math.max(3, limits.length))];
}

function swatch(colour: string, label: string): HTMLElement {
  const block = html("i", { class: "block" });
  block.style.color = colour;
  return html("span", { class: "key" }, block, label);
}

export function map(title: string, record: PlanRecord, name: MapName, scale: Scale): HTMLElement {
  const { volume, columns, rows, summary } = record;
  const anchors = Object.entries(summary.anchors);
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => {
    const all = [volume.from[axis], volume.to[axis], ...anchors.map(([, position]) => position[axis])];
    return [Math.min(...all), Math.max(...all)];
  });
  const pixelsPerMetre = Math.min((WIDTH - 2 * MARGIN) / (right - left), (MOST_HEIGHT - 2 * MARGIN) / (top - bottom));
  const height = (top - bottom) * pixelsPerMetre + 2 * MARGIN;
  const xOf = (x: number): number => WIDTH / 2 + (x - (left + right) / 2) * pixelsPerMetre;
  const yOf = (y: number): number => MARGIN + (top - y) * pixelsPerMetre;
  const rectangle = (
    x0: number,
    y0: number,
    x1: number,
    y1: number,
    tip: string,
    look: Record<string, string>,
  ): SVGElement =>
    svg(
      "rect",
      {
        x: xOf(x0),
        y: yOf(y1),
        width: Math.max(1, xOf(x1) - xOf(x0)),
        height: Math.max(1, yOf(y0) - yOf(y1)),
        ...look,
      },
      svg("title", {}, tip),
    );

  const [across, up] = [columns, rows].map((count, axis) => (volume.to[axis] - volume.from[axis]) / count);
  const cells = record.maps[name].map((value, cell) => {
    const [x, y] = [volume.from[0] + (cell % columns) * across, volume.from[1] + Math.floor(cell / columns) * up];
    const tip = `${(x + across / 2).toFixed(1)}, ${(y + up / 2).toFixed(1)}: ${value === null ? "no position" : scale.text(value)}`;
    return (
      value !== -1 &&
      rectangle(x, y, x + across, y + up, tip, value === null ? { class: "unheard" } : { fill: colourOf(value, scale) })
    );
  });
  const obstacles = Object.entries(record.obstacles)
    .filter(([, { from, to }]) => from[0] <= right && to[0] >= left && from[1] <= top && to[1] >= bottom)
    .map(([label, { from, to }]) =>
      rectangle(
        Math.max(left, from[0]),
        Math.max(bottom, from[1]),
        Math.min(right, to[0]),
        Math.min(top, to[1]),
        `${label}, from ${from[2]} to ${to[2]} m up`,
        { class: "obstacle" },
      ),
    );
  // Anchors on one pole share a mark.
  const poles = new Map<string, typeof anchors>();
  for (const anchor of anchors) {
    const spot = `${xOf(anchor[1][0]).toFixed(0)},${yOf(anchor[1][1]).toFixed(0)}`;
    poles.set(spot, [...(poles.get(spot) ?? []), anchor]);
  }
  const marks = [...poles].map(([spot, own]) => {
    const [label, [x, y]] = [own.map(([id]) => id).join(", "), own[0][1]];
    const half = (LETTER_WIDTH * label.length) / 2;
    const side = xOf(x) < half ? "start" : xOf(x) > WIDTH - half ? "end" : "middle";
    return svg(
      "g",
      {
        class: own.some(([id]) => summary.placed.includes(id)) ? "anchor placed" : "anchor",
        transform: `translate(${spot})`,
      },
      svg("title", {}, own.map(([id, position]) => `${id}: ${position.join(", ")}`).join("\n")),
      svg("path", { d: "M0,-6l6,6-6,6-6,-6z" }),
      anchors.length <= MOST_NAMED && svg("text", { y: y <= volume.from[1] ? 18 : -10, "text-anchor": side }, label),
    );
  });
  const corners = svg(
    "g",
    { class: "graticule" },
    svg(
      "text",
      { x: Math.max(2, xOf(left) - MARGIN), y: height - 2 },
      `x ${+left.toFixed(2)}, y ${+bottom.toFixed(2)}`,
    ),
    svg(
      "text",
      { x: xOf(right) + MARGIN - 2, y: 10, "text-anchor": "end" },
      `x ${+right.toFixed(2)}, y ${+top.toFixed(2)}`,
    ),
  );
  const last = scale.limits[scale.limits.length - 1];
  return card(
    title,
    svg(
      "svg",
      { class: "layout map", viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": title },
      svg("g", { class: "cells" }, ...cells),
      ...obstacles,
      corners,
      ...marks,
    ),
    legend(
      ...scale.limits.map((limit) => swatch(colourOf(limit, scale), `≤ ${scale.text(limit)}`)),
      record.maps[name].some((value) => value !== null && value > last) && swatch(colourOf(Infinity, scale), "more"),
      record.maps[name].includes(null) && swatch("var(--fault)", "no position"),
    ),
  );
}
