// Estimates as lines of text.
import type { Estimate } from "../estimator/types";

export interface TextFormat {
  header: string;
  line(estimate: Estimate): string;
}

const BLOCKS = ["", "rot_", "v", "gyro_bias_", "accel_bias_"];
const STATE_SIZE = 15;
const xyz = (prefix: string): string[] => [..."xyz"].map((axis) => prefix + axis);

function pose({ time, position: p, orientation: q }: Estimate, gap: string): string {
  const place = [time, p[0], p[1], p[2]].map((value) => value.toFixed(6));
  return [...place, ...[q.x, q.y, q.z, q.w].map((part) => part.toFixed(8))].join(gap);
}

const CSV_COLUMNS = [
  ...["time", ...xyz(""), ...xyz("q"), "qw"],
  ...BLOCKS.slice(2).flatMap(xyz),
  ...BLOCKS.flatMap((block) => xyz(`sigma_${block}`)),
];

export const TEXT_FORMATS: Record<string, TextFormat | undefined> = {
  ".tum": { header: "", line: (estimate) => `${pose(estimate, " ")}\n` },
  ".csv": {
    header: `${CSV_COLUMNS.join(",")}\n`,
    line(estimate) {
      const { velocity, gyroBias, accelBias, covariance } = estimate;
      const sigmas = Array.from({ length: STATE_SIZE }, (_, index) => Math.sqrt(covariance[index * (STATE_SIZE + 1)]));
      const rest = [...velocity, ...gyroBias, ...accelBias, ...sigmas].map((value) => value.toPrecision(6));
      return `${pose(estimate, ",")},${rest.join(",")}\n`;
    },
  },
};
