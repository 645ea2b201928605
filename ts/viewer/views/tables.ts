// The counts and the learned figures, as they stood at the end.
import { figure } from "../../formats/figures";
import { asLabel } from "../../formats/wording";
import type { StreamCounts } from "../../sensing/types";
import { DEGREES } from "../record/columns";
import type { FlightRecord } from "../record/types";
import { card, html, section } from "./dom";
import type { Context } from "./stage";

type Table = [head: string[], ...rows: string[][]];

function streams({ status, sensors }: FlightRecord): Table {
  const row = (name: string, { received, used, dropped }: StreamCounts): string[] => {
    const reasons = Object.entries(dropped).map(([reason, count]) => `${count} ${reason}`);
    return [name, String(received), String(used), reasons.join(", ") || "-"];
  };
  return [
    ["Stream", "Read", "Used", "Dropped"],
    ...sensors.map((sensor) => row(asLabel(sensor.title), sensor.status)),
    ...(status.ranges.received > 0 ? [row("Ranges", status.ranges)] : []),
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

const imu = ({ status }: FlightRecord): Table => [
  ["Gyro, rad/s/√Hz", "Accelerometer, m/s²/√Hz"],
  [status.imu.gyroNoiseDensity.toExponential(2), status.imu.accelNoiseDensity.toExponential(2)],
];

const links = ({ status: { links, rangeBias } }: FlightRecord): Table => [
  ["Link", "Used", "Rejected", "Mean residual, m", "RMS residual, m", "Bias, m", "Noise, m", "Sigma given, m"],
  ...links.map(({ antenna, anchor, used, rejected, residualMean, residualRms, scatter, sigma }) => {
    const bias = rangeBias.common + rangeBias.anchors[anchor] + rangeBias.antennas[antenna];
    const figures = [residualMean, residualRms, bias, scatter, sigma].map((value) => figure(value, 3));
    return [`${antenna} to ${anchor}`, String(used), String(rejected), ...figures];
  }),
];

function table({ stage, signal }: Context, title: string, read: (record: FlightRecord) => Table): HTMLElement {
  const holder = html("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": title });
  const fill = (): void => {
    const [head, ...rows] = read(stage.record);
    const line = (tag: "th" | "td", cells: string[]) => html("tr", {}, ...cells.map((cell) => html(tag, {}, cell)));
    const body = html("tbody", {}, ...rows.map((cells) => line("td", cells)));
    holder.replaceChildren(html("table", {}, html("thead", {}, line("th", head)), body));
  };
  fill();
  stage.watch(holder, signal, (changes) => changes.has("record") && fill());
  return card(title, holder);
}

export function tableSection(context: Context): HTMLElement {
  const { odometry, sensors } = context.stage.record;
  const left = html(
    "div",
    { class: "grid" },
    table(context, "Samples", streams),
    odometry.length > 0 && table(context, "Odometry", odometries),
    sensors.some(({ key }) => key === "imu") && table(context, "IMU noise, as learned", imu),
  );
  const both = html("div", { class: "grid two top" }, left, table(context, "Links", links));
  return section("Sensors", "As they stood at the end.", both);
}
