// The state with its three-sigma bands, and its error against the truth.
import { type Axes, type Banded, type Column, COMPARED, QUANTITIES, type Quantity } from "../record/types";
import { html, section } from "./dom";
import { extent, type Line, plot } from "./plot";
import { TOPICS } from "./show";
import type { Context } from "./stage";

const XYZ = ["x", "y", "z"];
const NAMES: Record<Quantity, { name: string; unit: string }> = {
  position: { name: "Position", unit: "m" },
  attitude: { name: "Attitude", unit: "°" },
  velocity: { name: "Velocity", unit: "m/s" },
  gyroBias: { name: "Gyro bias", unit: "°/s" },
  accelBias: { name: "Accelerometer bias", unit: "m/s²" },
};
const ESTIMATE: Line = { label: "estimate", colour: "estimate" };
const BAND: Line = { label: "3σ", colour: "estimate", shape: "band" };
const TRUTH: Line = { label: "truth", colour: "truth", shape: "dashed" };

const shifted = (centre: Column, sigma: Column, sigmas: number): Column =>
  centre.map((value, row) => (value === null || sigma[row] === null ? null : value + sigmas * sigma[row]));

export function quantile(column: Column, share: number): number {
  const sorted = Float64Array.from(column.filter((value) => value !== null)).sort();
  return sorted[Math.floor(share * (sorted.length - 1))] ?? 0;
}

/** The band is far wider at the start than later, and is let run off the plot there. */
function bandLimits([top, bottom, ...lines]: Column[]): [number, number] {
  const widths = shifted(top, bottom, -1);
  const widest = 2 * quantile(widths, 0.9);
  const usual = (column: Column): Column => column.map((value, row) => ((widths[row] ?? 0) > widest ? null : value));
  return extent([usual(top), usual(bottom), ...lines]);
}

const lengths = ([x, y, z]: Axes, factor = 1): Column =>
  x.map((value, row) => (value === null ? null : factor * Math.hypot(value, y[row] ?? 0, z[row] ?? 0)));

export function overviewPlot(context: Context): HTMLElement {
  const hasTruth = context.stage.record.errors.position !== undefined;
  const bound: Line = { label: "3σ of all axes together", colour: "estimate" };
  return plot(context, {
    title: hasTruth ? "Position error and uncertainty, m" : "Position uncertainty, m",
    lines: hasTruth ? [bound, { label: "distance from the truth", colour: "error" }] : [bound],
    data: ({ time, states, errors }) => [
      time,
      lengths(states.position.sigma, 3),
      ...(errors.position ? [lengths(errors.position.value)] : []),
    ],
    limits: ([sigmas, errors = []]) => [0, Math.max(1.5 * quantile(sigmas, 0.97), 1.05 * quantile(errors, 1), 0.01)],
    height: 190,
    topic: TOPICS.error,
  });
}

export function stateSection(context: Context): HTMLElement {
  const { states, sensors } = context.stage.record;
  const plots = (sensors.some(({ key }) => key === "imu") ? QUANTITIES : COMPARED).flatMap((quantity) =>
    XYZ.map((letter, axis) => {
      const { name, unit } = NAMES[quantity];
      const columns = ({ value, sigma, truth }: Banded): Column[] => [
        ...[3, -3].map((sigmas) => shifted(value[axis], sigma[axis], sigmas)),
        value[axis],
        ...(truth ? [truth[axis]] : []),
      ];
      return plot(context, {
        title: `${quantity === "attitude" ? ["Roll", "Pitch", "Yaw"][axis] : `${name} ${letter}`}, ${unit}`,
        lines: [BAND, ESTIMATE, ...(states[quantity].truth ? [TRUTH] : [])],
        data: (record) => [record.time, ...columns(record.states[quantity])],
        limits: bandLimits,
        decimals: quantity === "attitude" ? 2 : 3,
      });
    }),
  );
  const hasImu = context.stage.record.sensors.some(({ key }) => key === "imu");
  const hint = `Position and velocity are in the world frame${hasImu ? ", and the biases in the IMU's" : ""}.`;
  return section("State", hint, html("div", { class: "grid three" }, ...plots));
}

export function errorSection(context: Context): HTMLElement | undefined {
  const known = COMPARED.filter((quantity) => context.stage.record.errors[quantity]);
  const plots = known.flatMap((quantity) =>
    XYZ.map((letter, axis) => {
      const { name, unit } = NAMES[quantity];
      const columns = ({ value, sigma }: Banded): Column[] => [
        ...[3, -3].map((sigmas) => sigma[axis].map((one) => one && sigmas * one)),
        value[axis],
      ];
      return plot(context, {
        title: `${name} error ${quantity === "attitude" ? "about" : "in"} ${letter}, ${unit}`,
        topic: quantity === "position" ? TOPICS.errorAlong(axis) : undefined,
        lines: [BAND, { label: "error", colour: "error" }],
        data: ({ time, errors }) => [time, ...(errors[quantity] ? columns(errors[quantity]) : [])],
        limits: bandLimits,
      });
    }),
  );
  const hint = "Estimate minus truth, on the world's axes. An honest estimate stays inside its band.";
  return plots.length > 0 ? section("Error", hint, html("div", { class: "grid three" }, ...plots)) : undefined;
}
