// The counts and the learned figures, as they stood at the end.
import { linkKey, RADIOS } from "../../check/events/radios";
import { figure } from "../../formats/figures";
import { asLabel } from "../../formats/wording";
import type { SensorStatus } from "../../sensors/tools/contract";
import { rangesStatus, sampleCells } from "../../sensors/tools/counts";
import { DEGREES } from "../record/columns";
import type { FlightRecord } from "../record/types";
import { card, html, section, table } from "./dom";
import { linkName, linksTitle, shownLinks } from "./ranges";
import type { Context } from "./stage";

type Table = [head: string[], ...rows: string[][]];

function streams({ status, sensors }: FlightRecord): Table {
  const row = (name: string, counts: SensorStatus, unit?: string): string[] => [
    name,
    ...sampleCells(counts, unit).map((cell) => cell || "-"),
  ];
  return [
    ["Stream", "Read", "Used", "Residual", "Dropped"],
    ...sensors.map((sensor) => row(asLabel(sensor.title), sensor.status, sensor.residualUnit)),
    ...(status.ranges.received > 0 ? [row("Ranges", rangesStatus(status))] : []),
    ...Object.entries(status.odometry).map(([name, counts]) => row(name, counts)),
  ];
}

const odometries = ({ status, odometry }: FlightRecord): Table => [
  ["Source", "Error alone, m", "Drift, m/√s", "Drift, °/√s", "Scale", "Time offset, s", "Steps set aside"],
  ...odometry.map(({ name, positionRmse }) => {
    const { drift, scale, timeOffset, steps } = status.odometry[name];
    const figures = [positionRmse, drift.position, DEGREES * drift.rotation, scale, timeOffset];
    return [name, ...figures.map((value) => figure(value, 3)), String(steps.excluded)];
  }),
];

function learnedOf({ sensors }: FlightRecord, index: number): Table {
  const { learned = {} } = sensors[index];
  return [Object.keys(learned), Object.values(learned)];
}

const links = (record: FlightRecord): Table => [
  ["Link", "Used", "Rejected", "Mean residual, m", "RMS residual, m", "Bias, m", "Noise, m", "Sigma given, m"],
  ...shownLinks(record).map((link) => {
    const { radio, antenna, anchor, used, rejected, residualMean, residualRms, sigma } = link;
    const { rangeBias } = record.status;
    const noise = record.links.find((other) => linkKey(other) === linkKey(link))?.noise;
    const shared = radio === "ranges" ? rangeBias.common + rangeBias.antennas[antenna] : 0;
    const bias = shared + (RADIOS[radio].biases(record.status)[anchor] ?? 0);
    const figures = [residualMean, residualRms, bias, noise, sigma].map((value) => figure(value, 3));
    return [linkName(link), String(used), String(rejected), ...figures];
  }),
];

function tableCard({ stage, signal }: Context, title: string, read: (record: FlightRecord) => Table): HTMLElement {
  const holder = html("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": title });
  const fill = (): void => holder.replaceChildren(table(read(stage.record)));
  fill();
  stage.watch(holder, signal, (changes) => changes.has("record") && fill());
  return card(title, holder);
}

export function tableSection(context: Context): HTMLElement {
  const { record } = context.stage;
  const counts = [
    tableCard(context, "Samples", streams),
    record.odometry.length > 0 && tableCard(context, "Odometry", odometries),
  ];
  const learned = record.sensors.map(
    ({ title, learned }, index) =>
      learned !== undefined && tableCard(context, `${asLabel(title)}, as learned`, (now) => learnedOf(now, index)),
  );
  const columns =
    record.links.length > 0
      ? [[...counts, ...learned], [tableCard(context, linksTitle("Links", record), links)]]
      : [counts, learned];
  const both = html(
    "div",
    { class: "grid two top" },
    ...columns.map((tables) => html("div", { class: "grid" }, ...tables)),
  );
  return section("Sensors", "As they stood at the end.", both);
}
