// The formats that a trajectory is written in.
import type { Triple } from "../config/types";
import { sigmasOf } from "../estimator/covariance";
import type { Estimate, Status } from "../estimator/types";

export type Write = (content: string | Uint8Array) => void;

export interface EstimateWriter {
  estimate(estimate: Estimate): void;
  status?(status: Status): void;
  finish?(): Promise<void>;
}

const BLOCKS = ["", "rot_", "v", "gyro_bias_", "accel_bias_"];
const xyz = (prefix: string): string[] => [..."xyz"].map((axis) => prefix + axis);

function pose({ time, position: p, orientation: q }: Estimate, gap: string): string {
  const place = [time, p[0], p[1], p[2]].map((value) => value.toFixed(6));
  return [...place, ...[q.x, q.y, q.z, q.w].map((part) => part.toFixed(8))].join(gap);
}

const CSV_COLUMNS = [
  ...["time", ...xyz(""), ...xyz("q"), "qw"],
  ...BLOCKS.slice(2).flatMap(xyz),
  ...BLOCKS.flatMap((block) => xyz(`sigma_${block}`)),
  ...["phase", "resets"],
];

function csvRow(estimate: Estimate): string {
  const { velocity, gyroBias, accelBias, covariance, phase, resets } = estimate;
  const sigmas = sigmasOf(covariance);
  const rest = [...velocity, ...gyroBias, ...accelBias, ...sigmas].map((value) => value.toPrecision(6));
  return `${pose(estimate, ",")},${rest.join(",")},${phase},${resets}\n`;
}

type OpenWriter = (write: Write, anchors: Record<string, Triple>) => Promise<EstimateWriter>;

/** By the file's extension. */
export const WRITERS: Record<string, OpenWriter | undefined> = {
  ".tum": async (write) => ({ estimate: (estimate) => write(`${pose(estimate, " ")}\n`) }),
  ".csv": async (write) => {
    write(`${CSV_COLUMNS.join(",")}\n`);
    return { estimate: (estimate) => write(csvRow(estimate)) };
  },
  ".mcap": async (write, anchors) => (await import("./foxglove")).foxgloveWriter(write, anchors),
};
