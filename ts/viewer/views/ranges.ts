// Each link's residuals, and what was learned of the ranges.
import type { Column, FlightRecord, LinkRecord } from "../record/types";
import { html, section } from "./dom";
import { extent, plot } from "./plot";
import type { Context } from "./stage";
import { quantile } from "./states";
import { seriesColour } from "./theme";

const SMALLEST_REACH_METRES = 0.1;
const reaches = new WeakMap<FlightRecord, number>();

function usedAndRejected({ residual, rejected }: LinkRecord): Column[] {
  const isRejected = new Set(rejected);
  return [false, true].map((wanted) => residual.map((value, row) => (isRejected.has(row) === wanted ? value : null)));
}

/** One scale for every link, so that a bad one stands out. */
function reachOf(record: FlightRecord): number {
  if (!reaches.has(record)) {
    const sizes = record.links.flatMap((link) => usedAndRejected(link)[0]).map((value) => value && Math.abs(value));
    reaches.set(record, Math.max(SMALLEST_REACH_METRES, 4.5 * quantile(sizes, 0.95)));
  }
  return reaches.get(record) ?? SMALLEST_REACH_METRES;
}

export function residualSection(context: Context): HTMLElement {
  const { stage } = context;
  const plots = stage.record.links.map(({ antenna, anchor }, index) =>
    plot(context, {
      title: `${antenna} to ${anchor}, m`,
      lines: [
        { label: "used", colour: "estimate", shape: "dot" },
        { label: "rejected", colour: "fault", shape: "dot" },
      ],
      data: ({ links }) => [links[index].time, ...usedAndRejected(links[index])],
      limits: () => [-reachOf(stage.record), reachOf(stage.record)],
      height: 130,
      customise: ({ series }) => void (series[2].points = { ...series[2].points, size: 5 }),
    }),
  );
  const hint = "Measured minus estimated range, from each antenna to each anchor. Larger ones sit on the plot's edge.";
  return section("Range residuals", hint, html("div", { class: "grid four" }, ...plots));
}

export function learnedSection(context: Context): HTMLElement {
  const lines = context.stage.record.anchors.map(({ id }, index) => ({ label: id, colour: seriesColour(index) }));
  const plots = (["bias", "scatter"] as const).map((name) =>
    plot(context, {
      title: name === "bias" ? "Range bias by anchor, m" : "Range noise by anchor, m",
      lines,
      data: ({ learned }) => [learned.time, ...learned[name]],
      limits: (columns) => (name === "bias" ? extent([...columns, [0]]) : [0, 1.1 * extent(columns)[1]]),
    }),
  );
  const hint = "A positive bias reads long. The noise is the scatter of one range.";
  return section("Learned in flight", hint, html("div", { class: "grid two" }, ...plots));
}
