// Each axis's protection level, with the error inside it and the alert limit across it.
import { secondsText } from "../../formats/wording";
import type { Column, FlightRecord } from "../record/types";
import { html, keepHeight, section } from "./dom";
import { type Line, plot } from "./plot";
import type { Context } from "./stage";
import { quantile } from "./states";

const TITLES = ["Horizontal bound, m", "Vertical bound, m", "Heading bound, °"];
const BAND: Line = { label: "bound", colour: "estimate", shape: "band" };
const LIMIT: Line = { label: "alert limit", colour: "text", shape: "dashed" };
const ERROR: Line = { label: "error", colour: "error" };
/** A limit that is this many times the usual bound would flatten the band, and is left off the plot. */
const FARTHEST_LIMIT = 10;
const MOST_TIMES = 6;

function columnsOf({ time, states, protection }: FlightRecord, axis: number): [number[], ...Column[]] {
  const isFlown = (row: number): boolean => states.position.value[0][row] !== null;
  const levels = protection.level[axis].map((level, row) => level ?? (isFlown(row) ? Infinity : null));
  const errors = protection.error ? [protection.error[axis]] : [];
  return [time, levels, levels.map((level) => level && -level), time.map(() => protection.limit[axis]), ...errors];
}

/** The band is let run off the plot at the start, and where nothing bounds the error. */
function limits([levels, , [limit], errors = []]: Column[]): [number, number] {
  const finite = levels.filter((level) => level !== Infinity);
  const usual = Math.max(1.3 * quantile(finite, 0.9), 1.05 * quantile(errors, 1));
  return [0, limit === null || (usual > 0 && limit > FARTHEST_LIMIT * usual) ? usual : Math.max(usual, 1.1 * limit)];
}

function faultText({ source, cause, times }: FlightRecord["faults"][number]): string {
  const texts = times.slice(0, MOST_TIMES).map(({ from, to }) => `${secondsText(to - from)} from ${from.toFixed(1)} s`);
  const more = times.length > MOST_TIMES ? `, and ${times.length - MOST_TIMES} more times` : "";
  return `${source} was set aside for ${texts.join(", ")}${more}: it seemed that ${cause}.`;
}

export function protectionSection(context: Context): HTMLElement {
  const { stage, signal } = context;
  const plots = TITLES.map((title, axis) =>
    plot(context, {
      title,
      lines: [BAND, LIMIT, ...(stage.record.protection.error ? [ERROR] : [])],
      data: (record) => columnsOf(record, axis),
      limits,
      decimals: axis === 2 ? 1 : 2,
    }),
  );
  const [weakest, faults] = [html("p", { class: "hint weakest" }), html("div", { class: "faults" })];
  const hint = "The error passes its bound 1 time in 1,000 at the most. An axis is valid under its alert limit.";
  const element = section(
    "Protection levels",
    hint,
    html(
      "div",
      { class: "stack close" },
      html("div", { class: "grid three" }, ...plots),
      html("div", {}, weakest, faults),
    ),
  );
  const fill = (): void => {
    const { record, cursor } = stage;
    const words = record.protection.weakest.findLast(({ from }) => from <= cursor) ?? record.protection.weakest.at(0);
    weakest.textContent = words ? `What sets the horizontal bound at ${cursor.toFixed(1)} s: ${words.state}.` : "";
  };
  const list = (): void =>
    faults.replaceChildren(...stage.record.faults.map((fault) => html("p", { class: "hint" }, faultText(fault))));
  fill();
  list();
  stage.watch(element, signal, (changes) => {
    fill();
    if (changes.has("record")) list();
    for (const words of [weakest, faults]) keepHeight(words, changes.has("width"));
  });
  return element;
}
