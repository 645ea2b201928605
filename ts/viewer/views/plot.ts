// One plot against time, on the shared cursor and zoom.
import uPlot from "uplot";
import { figure } from "../../formats/figures";
import type { Column, FlightRecord } from "../record/types";
import { card, html, key, legend, setAttributes } from "./dom";
import { rowAt } from "./gaps";
import { type Context, nearest, onlyCursor } from "./stage";
import { colour } from "./theme";

export const FONT = "11px system-ui, sans-serif";
const HEIGHT = 150;
const LEAST_AXIS_WIDTH = 52;
const DIGIT_WIDTH = 7;
const BAND_OPACITY = "33";
const SMALLEST_DRAG_PIXELS = 4;

export interface Line {
  label: string;
  colour: string;
  /** A band takes two columns: its top, then its bottom. */
  shape?: "line" | "dashed" | "dot" | "band";
}

export interface PlotSpec {
  title: string;
  lines: Line[];
  /** The times, then the lines' columns. */
  data(record: FlightRecord): [number[], ...Column[]];
  /** Of the y axis, from the lines' columns within the zoom. */
  limits?(columns: Column[]): [number, number];
  decimals?: number;
  height?: number;
  /** Stands at the left in place of the y axis, and gives the plot its height. */
  margin?: HTMLElement;
  /** One of `TOPICS`. */
  topic?: string;
  /** Adjusts uPlot's options. */
  customise?(options: uPlot.Options): void;
}

function seriesOf({ colour: name, shape = "line" }: Line): uPlot.Series[] {
  const stroke = (): string => colour(name);
  const points = { show: false };
  if (shape === "band") return [0, 1].map(() => ({ stroke: "transparent", width: 1, points }));
  if (shape === "dot") return [{ paths: () => null, points: { show: true, size: 3, width: 0, stroke, fill: stroke } }];
  return [shape === "dashed" ? { stroke, width: 1, points, dash: [4, 5] } : { stroke, width: 1.5, points }];
}

/** The smallest and the largest value, with a little room. */
export function extent(columns: Column[]): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const column of columns) {
    for (const value of column) if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) return [0, 1];
  const room = 0.06 * (high - low) || 0.01;
  return [low - room, high + room];
}

const axisStyle = (): uPlot.Axis => ({
  font: FONT,
  stroke: () => colour("muted"),
  grid: { stroke: () => colour("grid"), width: 1 },
  ticks: { show: false },
  gap: 4,
});

/** A map's coordinates have many digits. */
const axisWidth = (_: uPlot, labels: string[] | null): number =>
  Math.max(LEAST_AXIS_WIDTH, ...(labels ?? []).map(({ length }) => DIGIT_WIDTH * (length + 1)));

function optionsFor(spec: PlotSpec, { stage }: Context, limits: () => [number, number]): uPlot.Options {
  const series: uPlot.Series[] = [{}];
  const bands: uPlot.Band[] = [];
  for (const line of spec.lines) {
    const fill = (): string => colour(line.colour) + BAND_OPACITY;
    if (line.shape === "band") bands.push({ series: [series.length, series.length + 1], fill });
    series.push(...seriesOf(line));
  }
  const zoomToSelection = (plot: uPlot): void => {
    const { left, width } = plot.select;
    if (width < SMALLEST_DRAG_PIXELS) return;
    stage.setZoom({ from: plot.posToVal(left, "x"), to: plot.posToVal(left + width, "x") });
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
  };
  const options: uPlot.Options = {
    width: 0,
    height: 0,
    padding: [6, 14, 0, 0],
    series,
    bands,
    legend: { show: false },
    scales: { x: { time: false, range: () => [stage.shown.from, stage.shown.to] }, y: { range: limits } },
    axes: [
      { ...axisStyle(), size: 22, space: 60, values: (_, ticks) => ticks.map((tick) => `${tick} s`) },
      { ...axisStyle(), size: axisWidth, space: 20, values: (_, ticks) => ticks.map(String) },
    ],
    cursor: {
      x: false,
      y: false,
      points: { show: false },
      drag: { setScale: false },
      bind: { dblclick: () => () => (stage.setZoom(stage.whole), null) },
    },
    hooks: { setSelect: [zoomToSelection] },
  };
  spec.customise?.(options);
  return options;
}

export function plot(context: Context, spec: PlotSpec): HTMLElement {
  const { stage, signal } = context;
  const { lines, decimals = 3, height = HEIGHT, margin, topic } = spec;
  const readings = lines.map(() => html("b"));
  const keys = lines.map((line, index) => {
    const entry = key(line.colour, line.label, line.shape);
    entry.append(readings[index]);
    return entry;
  });
  const holder = html("div", { class: "plot", role: "img", "aria-label": spec.title }, margin);
  if (!margin) holder.style.height = `${height}px`;
  const size = () => ({ width: holder.clientWidth, height: holder.clientHeight });
  const hairline = html("div", { class: "hairline" });
  let chart: uPlot | undefined;
  let [times, columns]: [number[], Column[]] = [[], []];
  let limits: [number, number] = [0, 1];

  function create(): uPlot {
    const options = { ...optionsFor(spec, context, () => limits), ...size() };
    const created = new uPlot(options, undefined, holder);
    created.over.append(hairline);
    const follow = ({ clientX }: PointerEvent): void =>
      stage.setCursor(created.posToVal(clientX - created.over.getBoundingClientRect().left, "x"));
    created.over.addEventListener("pointermove", follow);
    created.over.addEventListener("pointerdown", follow);
    signal.addEventListener("abort", () => created.destroy());
    return created;
  }

  function redraw(): void {
    const { from, to } = stage.shown;
    const [first, last] = [nearest(times, from), nearest(times, to)];
    limits = (spec.limits ?? extent)(columns.map((column) => column.slice(first, last + 1)));
    // A dot beyond the axis sits on its edge, where it can be seen.
    const inset = 0.02 * (limits[1] - limits[0]);
    const held = (value: number | null) => value && Math.max(limits[0] + inset, Math.min(limits[1] - inset, value));
    // A band with no end fills the plot.
    const ended = (value: number | null) => (value === Infinity ? limits[1] : value === -Infinity ? limits[0] : value);
    const drawn = columns.map((column) => column.map(lines[0]?.shape === "dot" ? held : ended));
    chart ??= create();
    const { width, height } = size();
    // A batch is drawn at once, as printing needs.
    chart.batch((drawing: uPlot) => {
      if (drawing.width !== width || drawing.height !== height) drawing.setSize({ width, height });
      drawing.setData([times, ...drawn]);
    });
  }

  function readOut(): void {
    const { cursor, shown } = stage;
    hairline.style.left = `${(100 * (cursor - shown.from)) / (shown.to - shown.from)}%`;
    const row = rowAt(times, cursor) ?? -1;
    let column = 0;
    lines.forEach(({ shape }, index) => {
      const value = columns[column++][row] ?? undefined;
      const bottom = shape === "band" ? (columns[column++][row] ?? undefined) : undefined;
      const isBand = value !== undefined && bottom !== undefined;
      const text = isBand ? `±${figure((value - bottom) / 2, decimals)}` : figure(value, decimals);
      readings[index].textContent = value === Infinity ? "none" : text;
    });
  }

  stage.watch(holder, signal, (changes) => {
    if (changes.has("record")) [times, ...columns] = spec.data(stage.record);
    if (!onlyCursor(changes)) redraw();
    readOut();
  });
  const element = card(spec.title, holder, keys.length > 0 && legend(...keys));
  if (topic) setAttributes(element, { "data-topic": topic, tabindex: -1 });
  return element;
}
