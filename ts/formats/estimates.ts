// The formats that a trajectory is written in.
import type { Triple } from "../config/types";
import { sigmasOf } from "../estimator/covariance";
import { AXES } from "../estimator/integrity/protection";
import type { Estimate, Status } from "../estimator/types";
import type { EarthKeys } from "./earth";
import type { Limits } from "./gate";
import { geodeticCells, geojsonWriter } from "./geojson";

export type Write = (content: string | Uint8Array) => void;

export interface EstimateWriter {
  estimate(estimate: Estimate): void;
  status?(status: Status): void;
  /** In place of the status, where that is not to be written. */
  frame?(status: Pick<Status, "frame" | "origin">): void;
  finish?(): Promise<void>;
  /** How many poses it has written, where it leaves some out. */
  count?(): number;
}

const BLOCKS = ["", "rot_", "v", "gyro_bias_", "accel_bias_"];
const xyz = (prefix: string): string[] => [..."xyz"].map((axis) => prefix + axis);

function pose({ time, position: p, orientation: q }: Estimate, gap: string): string {
  const place = time.toFixed(6) + gap + p[0].toFixed(6) + gap + p[1].toFixed(6) + gap + p[2].toFixed(6);
  return place + gap + q.x.toFixed(8) + gap + q.y.toFixed(8) + gap + q.z.toFixed(8) + gap + q.w.toFixed(8);
}

const CSV_COLUMNS = [
  ...["time", ...xyz(""), ...xyz("q"), "qw"],
  ...BLOCKS.slice(2).flatMap(xyz),
  ...BLOCKS.flatMap((block) => xyz(`sigma_${block}`)),
  ...["phase", "resets"],
  ...["protection", "valid"].flatMap((name) => AXES.map((axis) => `${name}_${axis}`)),
  ...["latitude", "longitude", "altitude"],
];

function csvRow(estimate: Estimate): string {
  const { velocity, gyroBias, accelBias, covariance, phase, resets, protection, valid, geodetic } = estimate;
  const sigmas = sigmasOf(covariance);
  const rest = [...velocity, ...gyroBias, ...accelBias, ...sigmas].map((value) => value.toPrecision(6));
  const bounds = [...AXES.map((axis) => protection[axis].toPrecision(6)), ...AXES.map((axis) => Number(valid[axis]))];
  const place = geodetic ? geodeticCells(geodetic) : ["", "", ""];
  return `${pose(estimate, ",")},${rest.join(",")},${phase},${resets},${bounds.join(",")},${place.join(",")}\n`;
}

type OpenWriter = (
  write: Write,
  anchors: Record<string, Triple>,
  config: Limits & EarthKeys,
) => Promise<EstimateWriter>;

/** By the file's extension. */
export const WRITERS: Record<string, OpenWriter | undefined> = {
  ".tum": async (write) => ({ estimate: (estimate) => write(`${pose(estimate, " ")}\n`) }),
  ".csv": async (write) => {
    write(`${CSV_COLUMNS.join(",")}\n`);
    return { estimate: (estimate) => write(csvRow(estimate)) };
  },
  ".geojson": async (write, _, config) => geojsonWriter(write, config),
  ".mcap": async (...given) => (await import("./foxglove")).foxgloveWriter(...given),
};
