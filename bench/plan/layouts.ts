// Simulated layouts, good and bad, and what a flight among each measures.
import { createEstimator } from "../../ts/estimator/create";
import type { Estimate } from "../../ts/estimator/types";
import { median } from "../../ts/geometry/statistics";
import { subtract } from "../../ts/geometry/vector";
import type { PerDirection } from "../../ts/plan/types";
import type { AreaFlight, SiteConfig } from "../../ts/simulation/published";
import { feed } from "../../ts/simulation/simulate";
import { simulateSite } from "../../ts/simulation/site/flight";

/** The start is not scored, as on the recorded flights, s. */
const SETTLING_SECONDS = 10;

export type Case = AreaFlight & { config: SiteConfig };

export const numbered = (places: number[][]): SiteConfig["anchors"] =>
  Object.fromEntries(places.map((place, index) => [index + 1, place]));

/** The corners of an area that begins at the origin, and then the middles of its sides. The heights are taken in turn. */
export function ring(width: number, depth: number, count: number, heights: number[]): SiteConfig["anchors"] {
  const shares = [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
    [0.5, 0],
    [0.5, 1],
    [0, 0.5],
    [1, 0.5],
  ];
  return numbered(shares.slice(0, count).map(([x, y], i) => [x * width, y * depth, heights[i % heights.length]]));
}

export const TAG = { antennas: { tag: [0, 0, 0] }, imu: {} };
const PAIR = { antennas: { front: [0.25, 0, 0], back: [-0.25, 0, 0] }, imu: {} };
const BELOW = { start: { side: "below" } } as const;

export const LAYOUTS: Record<string, Case> = {
  "Room, 4 at two heights; IMU": { area: [0, 0, 8, 6], config: { ...TAG, anchors: ring(8, 6, 4, [0.3, 2.8]) } },
  "Hall, 8 at two heights; IMU, two antennas": {
    area: [0, 0, 40, 20],
    config: { ...PAIR, anchors: ring(40, 20, 8, [6, 0.5]) },
  },
  "Hall, 4 on the ceiling; IMU, odometry": {
    area: [0, 0, 30, 15],
    config: { ...PAIR, ...BELOW, odometry: { vio: {} }, anchors: ring(30, 15, 4, [5]) },
  },
  "Corridor, 6 on a low ceiling; no IMU": {
    area: [0, 0, 30, 4],
    config: { antennas: TAG.antennas, ...BELOW, anchors: ring(30, 4, 6, [3]) },
  },
  "Yard, 4 bunched to one side; IMU": {
    area: [8, -4, 20, 8],
    config: { ...TAG, anchors: ring(4, 4, 4, [0.3, 3]) },
  },
  "Racks, 8 for TDoA; IMU, rangefinder": {
    area: [0, 0, 20, 12],
    config: {
      ...TAG,
      anchors: ring(20, 12, 8, [5, 4]),
      tdoa: {},
      rangefinder: {},
      floor: 0,
      obstacles: { rack: { from: [6, 5.5, 0], to: [14, 6.5, 2.5] } },
    },
  },
};

/** The RMSE, and the median protection levels. */
export async function measure({ config, ...flight }: Case): Promise<Record<"rmse" | "levels", PerDirection<number>>> {
  const simulation = simulateSite(config, flight);
  const estimator = await createEstimator(simulation.config);
  const estimates: Estimate[] = [];
  estimator.on("estimate", (estimate) => estimate.time >= SETTLING_SECONDS && estimates.push(estimate));
  feed(estimator, simulation.samples());
  const errors = estimates.map(({ time, position }) => subtract(position, simulation.truth(time).position));
  const rms = (...axes: number[]): number =>
    Math.sqrt(errors.flatMap((error) => axes.map((axis) => error[axis] ** 2)).reduce((a, b) => a + b) / errors.length);
  const level = (axis: "horizontal" | "vertical"): number =>
    median(estimates.map(({ protection }) => protection[axis]));
  return {
    rmse: { horizontal: rms(0, 1), vertical: rms(2) },
    levels: { horizontal: level("horizontal"), vertical: level("vertical") },
  };
}
