// The phase and each source's health against time, with the resets.
import uPlot from "uplot";
import { asLabel, counted } from "../../formats/wording";
import { type FlightRecord, MOST_ANCHORS_SHOWN, type Span } from "../record/types";
import { RESET_WORDS } from "../record/verdict";
import { html, key, legend } from "./dom";
import { plot } from "./plot";
import type { Context } from "./stage";
import { colour } from "./theme";
import { anchorsInReach } from "./tracks";

const ROW_HEIGHT = 19;
const AXIS_HEIGHT = 28;
const LABEL_WIDTH = 104;
const LONGEST_LABEL = 17;
/** The share of a row's height that is left blank above it, and below. */
const MARGIN = 0.12;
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
  lanes: Span[][];
}

/** An anchor's row has a lane for each antenna. On a large site, those that are not blamed share one row. */
function anchorRows(record: FlightRecord): Row[] {
  const { links, verdict } = record;
  if (links.length === 0) return [];
  const lanesTo = (id: string): Span[][] => links.filter(({ anchor }) => anchor === id).map(({ health }) => health);
  const rows = anchorsInReach(record).map(({ id }) => ({ id, label: `Anchor ${id}`, lanes: lanesTo(id) }));
  if (rows.length <= MOST_ANCHORS_SHOWN) return rows;
  const culprits = verdict.notes.flatMap((note) => note.culprits ?? []);
  const blamed = rows.filter(({ id }) => culprits.includes(`anchor ${id}`)).slice(0, MOST_ANCHORS_SHOWN);
  const rest = rows.filter((row) => !blamed.includes(row));
  // Their brief silences, as they pass in and out of reach, would hide that others answer.
  const spans = rest.flatMap(({ lanes }) => lanes.flat()).filter(({ state }) => COLOURS[state] !== "silent");
  return [...blamed, { label: counted(rest.length, blamed.length > 0 ? "other anchor" : "anchor"), lanes: [spans] }];
}

function rowsOf(record: FlightRecord): Row[] {
  return [
    { label: "Estimate", lanes: [record.phases] },
    ...record.sensors.map(({ title, health }) => ({ label: asLabel(title), lanes: [health] })),
    ...record.odometry.map(({ name, health }) => ({ label: name, lanes: [health] })),
    ...anchorRows(record),
  ];
}

function paint(chart: uPlot, record: FlightRecord): void {
  const { ctx, bbox } = chart;
  const x = (time: number): number => chart.valToPos(time, "x", true);
  const y = (row: number): number => Math.round(chart.valToPos(-row, "y", true));
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, 0, bbox.width, bbox.top + bbox.height);
  ctx.clip();
  rowsOf(record).forEach(({ lanes }, row) => {
    const edge = (lane: number): number => y(row + MARGIN + ((1 - 2 * MARGIN) * lane) / lanes.length);
    ctx.fillStyle = colour("grid");
    ctx.fillRect(bbox.left, y(row + MARGIN), bbox.width, y(row + 1 - MARGIN) - y(row + MARGIN));
    lanes.forEach((spans, lane) => {
      // Trouble is painted last, so that a moment of it is not covered.
      for (const isSound of [true, false]) {
        for (const { from, to, state } of spans.filter((span) => (COLOURS[span.state] === "sound") === isSound)) {
          ctx.fillStyle = colour(COLOURS[state]);
          ctx.fillRect(x(from), edge(lane), Math.max(uPlot.pxRatio, x(to) - x(from)), edge(lane + 1) - edge(lane));
        }
      }
    });
  });
  for (const { time, reason } of record.resets) {
    ctx.fillStyle = colour(reason === "hypothesis" ? "series-1" : "text");
    ctx.fillRect(x(time) - uPlot.pxRatio, 0, 2 * uPlot.pxRatio, bbox.top + bbox.height);
  }
  ctx.restore();
}

function describe({ phases, resets }: FlightRecord, time: number): string {
  const { state, waitingFor } = phases.findLast(({ from }) => from <= time) ?? { state: "waiting", waitingFor: [] };
  const reset = resets.find((other) => Math.abs(other.time - time) < RESET_NEAR_SECONDS);
  const waiting = waitingFor.length > 0 ? `, in need of ${waitingFor.join("; ")}` : "";
  return `At ${time.toFixed(1)} s: ${state}${waiting}${reset ? `. It ${RESET_WORDS[reset.reason]}` : ""}`;
}

export function timeline(context: Context): HTMLElement {
  const { stage, signal } = context;
  const labels = rowsOf(stage.record).map(({ label }) =>
    label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label,
  );
  const element = plot(context, {
    title: "Health of each source",
    lines: [],
    data: ({ time }) => [time, time],
    limits: () => [-labels.length, 0],
    height: labels.length * ROW_HEIGHT + AXIS_HEIGHT,
    customise({ axes = [], series, hooks = {} }) {
      series.push({ paths: () => null, points: { show: false } });
      const splits = (): number[] => labels.map((_, row) => -row - 0.5);
      axes[1] = { ...axes[1], size: LABEL_WIDTH, grid: { show: false }, splits, values: () => labels };
      hooks.draw = [(chart) => paint(chart, stage.record)];
    },
  });
  const reading = html("p", { class: "hint reading" });
  element.append(
    legend(
      key("sound", "sound", "block"),
      key("suspect", "suspect or degraded", "block"),
      key("fault", "set aside or lost", "block"),
      key("silent", "silent", "block"),
      key("series-1", "hypothesis switch", "tick"),
      key("text", "reset", "tick"),
    ),
    reading,
  );
  stage.watch(element, signal, () => (reading.textContent = describe(stage.record, stage.cursor)));
  return element;
}
