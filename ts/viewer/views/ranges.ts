// Each link's residuals, and what was learned of each anchor.
import { type Link, linkKey, linksOf } from "../../check/events/radios";
import type { LinkStatus } from "../../sensors/radio/ranges/types";
import type { Column, FlightRecord, LinkRecord } from "../record/types";
import { html, section } from "./dom";
import { broken, gapsOf } from "./gaps";
import { extent, plot } from "./plot";
import { TOPICS } from "./show";
import type { Context } from "./stage";
import { quantile } from "./states";
import { seriesColour } from "./theme";

const SMALLEST_REACH_METRES = 0.1;
const MOST_LINKS_SHOWN = 32;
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

/** All of them, or on a large site those that fit worst. */
export function shownLinks({ status }: FlightRecord): (LinkStatus & Link)[] {
  const links = linksOf(status);
  const misfit = ({ used, rejected, residualRms }: LinkStatus): number =>
    rejected / (used + rejected || 1) + residualRms;
  const worst = new Set(links.toSorted((a, b) => misfit(b) - misfit(a)).slice(0, MOST_LINKS_SHOWN));
  return links.filter((link) => worst.has(link));
}

export const linkName = ({ radio, antenna, anchor }: Link): string =>
  `${antenna} to ${anchor}${radio === "tdoa" ? " (TDoA)" : ""}`;

export const linksTitle = (title: string, { links: { length } }: FlightRecord): string =>
  length > MOST_LINKS_SHOWN ? `${title}: the ${MOST_LINKS_SHOWN} of ${length} that fit worst` : title;

export function residualSection(context: Context): HTMLElement | undefined {
  const { stage } = context;
  const shown = shownLinks(stage.record);
  if (shown.length === 0) return undefined;
  const plots = stage.record.links.flatMap((link, index) =>
    !shown.some((other) => linkKey(other) === linkKey(link))
      ? []
      : plot(context, {
          title: `${linkName(link)}, m`,
          lines: [
            { label: "used", colour: "estimate", shape: "dot" },
            { label: "rejected", colour: "fault", shape: "dot" },
          ],
          data: ({ links }) => [links[index].time, ...usedAndRejected(links[index])],
          limits: () => [-reachOf(stage.record), reachOf(stage.record)],
          height: 130,
          topic: TOPICS.link(link),
          customise: ({ series }) => void (series[2].points = { ...series[2].points, size: 5 }),
        }),
  );
  const [hasRanges, hasTdoa] = ["ranges", "tdoa"].map((key) => shown.some(({ radio }) => radio === key));
  const hint = [
    "Measured minus estimated range, from each antenna to each anchor.",
    ...(hasTdoa ? ["A time difference shows at both of its anchors, less the other's recent error."] : []),
    "Larger ones sit on the plot's edge.",
  ].join(" ");
  return section(
    linksTitle(hasRanges ? "Range residuals" : "TDoA residuals", stage.record),
    hint,
    html("div", { class: "grid four" }, ...plots),
  );
}

export function learnedSection(context: Context): HTMLElement | undefined {
  const { learned, links } = context.stage.record;
  if (learned.anchors.length === 0) return undefined;
  const [label, sample] = learned.radio === "tdoa" ? ["TDoA", "difference"] : ["Range", "range"];
  const lines = learned.anchors.map((id, index) => ({ label: id, colour: seriesColour(index) }));
  const plots = (["bias", "scatter"] as const).map((name) =>
    plot(context, {
      title: `${label} ${name === "bias" ? "bias" : "noise"} by anchor, m`,
      lines,
      data: (record) => broken(gapsOf(record), record.learned.time, record.learned[name]),
      limits: (columns) => (name === "bias" ? extent([...columns, [0]]) : [0, 1.1 * extent(columns)[1]]),
    }),
  );
  const isPart = links.some(({ anchor }) => !learned.anchors.includes(anchor));
  const hint = `A positive bias reads long. The noise is the scatter of one ${sample}.${isPart ? " Only the anchors with the largest bias are shown." : ""}`;
  return section("Learned in flight", hint, html("div", { class: "grid two" }, ...plots));
}
