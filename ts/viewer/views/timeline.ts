// The phase and each source's health against time, with the resets.
import uPlot from "uplot";
import { RESET_WORDS } from "../../check/events/estimate";
import { asLabel, counted } from "../../formats/wording";
import { type FlightRecord, MOST_ANCHORS_SHOWN, type Span } from "../record/types";
import { html, keepHeight, key, legend } from "./dom";
import { gapsOf } from "./gaps";
import { plot } from "./plot";
import { TOPICS } from "./show";
import type { Context, Interval } from "./stage";
import { colour } from "./theme";
import { anchorsInReach } from "./tracks";

/** Blank above and below each lane. */
const MARGIN_PIXELS = 1;
const RESET_NEAR_SECONDS = 0.5;

const COLOURS: Record<Span["state"], string> = {
  tracking: "sound",
  ok: "sound",
  degraded: "suspect",
  suspect: "suspect",
  lost: "fault",
  excluded: "fault",
  waiting: "silent",
  silent: "silent",
};

interface Row {
  label: string;
  lanes: { name?: string; spans: Span[] }[];
}

/** An anchor's row has a lane for each antenna and radio. On a large site, those that are not blamed share one row. */
function anchorRows(record: FlightRecord): Row[] {
  const { links, verdict } = record;
  if (links.length === 0) return [];
  const hasOneAntenna = links.every(({ antenna }) => antenna === links[0].antenna);
  const hasRanges = links.some(({ radio }) => radio === "ranges");
  const lanesTo = (id: string): Row["lanes"] => {
    const own = links.filter(({ anchor }) => anchor === id);
    if (own.length === 0) return [{ spans: [] }];
    return own.map(({ radio, antenna, health }) => ({
      name: [hasOneAntenna ? [] : antenna, radio === "tdoa" && hasRanges ? "TDoA" : []].flat().join(" ") || undefined,
      spans: health,
    }));
  };
  const rows = anchorsInReach(record).map(({ id }) => ({ id, label: `Anchor ${id}`, lanes: lanesTo(id) }));
  if (rows.length <= MOST_ANCHORS_SHOWN) return rows;
  const culprits = verdict.notes.flatMap((note) => note.culprits ?? []);
  const blamed = rows.filter(({ id }) => culprits.includes(`anchor ${id}`)).slice(0, MOST_ANCHORS_SHOWN);
  const rest = rows.filter((row) => !blamed.includes(row));
  // Their brief silences, as they pass in and out of reach, would hide that others answer.
  const spans = rest
    .flatMap(({ lanes }) => lanes.flatMap(({ spans }) => spans))
    .filter(({ state }) => COLOURS[state] !== "silent");
  return [
    ...blamed,
    { label: counted(rest.length, blamed.length > 0 ? "other anchor" : "anchor"), lanes: [{ spans }] },
  ];
}

function rowsOf(record: FlightRecord): Row[] {
  return [
    { label: "Estimate", lanes: [{ spans: record.phases }] },
    ...record.sensors.map(({ title, health }) => ({ label: asLabel(title), lanes: [{ spans: health }] })),
    ...record.odometry.map(({ name, health }) => ({ label: name, lanes: [{ spans: health }] })),
    ...anchorRows(record),
  ];
}

/** The labels are text that wraps, and the lanes are painted level with them. */
const labelsOf = (rows: Row[]): HTMLElement[] =>
  rows.map(({ label, lanes }) =>
    html(
      "div",
      { class: "source" },
      html("span", {}, label),
      html("div", {}, ...lanes.map(({ name }) => html("span", { class: "lane" }, name))),
    ),
  );

function paint(chart: uPlot, record: FlightRecord, rows: Row[], labels: HTMLElement): void {
  const { ctx, bbox } = chart;
  const x = (time: number): number => chart.valToPos(time, "x", true);
  const places = [...labels.querySelectorAll<HTMLElement>(".lane")];
  const gaps = gapsOf(record);
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, 0, bbox.width, bbox.top + bbox.height);
  ctx.clip();
  rows
    .flatMap(({ lanes }) => lanes)
    .forEach(({ spans }, lane) => {
      const { offsetTop, offsetHeight } = places[lane];
      const [top, height] = [offsetTop + MARGIN_PIXELS, offsetHeight - MARGIN_PIXELS].map((pixels) =>
        Math.round(pixels * uPlot.pxRatio),
      );
      const fill = (name: string, { from, to }: Interval): void => {
        ctx.fillStyle = colour(name);
        ctx.fillRect(x(from), top, Math.max(uPlot.pxRatio, x(to) - x(from)), height);
      };
      fill("grid", { from: chart.scales.x.min ?? 0, to: chart.scales.x.max ?? 0 });
      // Trouble is painted last, so that a moment of it is not covered.
      for (const isSound of [true, false]) {
        for (const span of spans) if ((COLOURS[span.state] === "sound") === isSound) fill(COLOURS[span.state], span);
      }
      // Health is judged at each estimate, so nothing is known of it where there is none.
      for (const gap of gaps) fill(lane === 0 ? "silent" : "grid", gap);
    });
  for (const { time, reason } of record.resets) {
    ctx.fillStyle = colour(reason === "hypothesis" ? "series-1" : "text");
    ctx.fillRect(x(time) - uPlot.pxRatio, 0, 2 * uPlot.pxRatio, bbox.top + bbox.height);
  }
  ctx.restore();
}

function describe(record: FlightRecord, time: number): string {
  const { phases, resets } = record;
  const { state, waitingFor } = phases.findLast(({ from }) => from <= time) ?? { state: "waiting", waitingFor: [] };
  const isGap = gapsOf(record).some(({ from, to }) => from < time && time < to);
  if (isGap && state !== "waiting") return `At ${time.toFixed(1)} s: no estimate`;
  const reset = resets.find((other) => Math.abs(other.time - time) < RESET_NEAR_SECONDS);
  const waiting = waitingFor.length > 0 ? `, in need of ${waitingFor.join("; ")}` : "";
  return `At ${time.toFixed(1)} s: ${state}${waiting}${reset ? `. It ${RESET_WORDS[reset.reason]}` : ""}`;
}

export function timeline(context: Context): HTMLElement {
  const { stage, signal } = context;
  const labels = html("div", { class: "sources" });
  let [rows, named]: [Row[], string] = [[], ""];
  function relabel(): void {
    rows = rowsOf(stage.record);
    const names = JSON.stringify(rows.map(({ label, lanes }) => [label, lanes.map(({ name }) => name)]));
    if (names !== named) labels.replaceChildren(...labelsOf(rows));
    named = names;
  }
  relabel();
  const element = plot(context, {
    title: "Health of each source",
    topic: TOPICS.health,
    margin: labels,
    lines: [],
    data: ({ time }) => (relabel(), [time, time]),
    customise({ axes = [], series, hooks = {} }) {
      series.push({ paths: () => null, points: { show: false } });
      axes[1] = { ...axes[1], size: () => labels.offsetWidth, grid: { show: false }, values: () => [] };
      hooks.draw = [(chart) => paint(chart, stage.record, rows, labels)];
    },
  });
  const reading = html("p", { class: "hint reading" });
  element.append(
    legend(
      key("sound", "sound", "block"),
      key("suspect", "suspect or degraded", "block"),
      key("fault", "set aside or lost", "block"),
      key("silent", "silent", "block"),
      key("series-1", "switch to a better fit", "tick"),
      key("text", "restart", "tick"),
    ),
    reading,
  );
  stage.watch(element, signal, (changes) => {
    reading.textContent = describe(stage.record, stage.cursor);
    keepHeight(reading, changes.has("width"));
  });
  return element;
}
