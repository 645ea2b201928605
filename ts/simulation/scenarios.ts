import type { Triple } from "../config/types";
import { IDENTITY } from "../geometry/quaternion";
import type { ImuModel, MotionModel, OdometryModel, RangeModel, Scenario } from "./types";

/** An industrial MEMS unit. */
const IMU: ImuModel = {
  rate: 400,
  gyroNoiseDensity: 2e-4,
  gyroRandomWalk: 2e-5,
  accelNoiseDensity: 2e-3,
  accelRandomWalk: 1e-3,
  gyroBias: [0.004, -0.003, 0.005],
  accelBias: [0.05, -0.04, 0.06],
};

const VIO: OdometryModel = {
  rate: 10,
  level: true,
  positionWalk: 0.015,
  rotationWalk: 0.002,
  curl: [0, 0, 8e-4],
  scale: 1.02,
  positionJitter: 0.002,
  rotationJitter: 0.001,
};

const LIDAR: OdometryModel = { ...VIO, level: false, scale: 1, positionJitter: 0.005, rotationJitter: 0.002 };

const THREE_ODOMETRIES: Scenario["odometry"] = {
  vio: { ...VIO, mount: { position: [0.15, 0, -0.03] } },
  "lidar-horizontal": {
    ...LIDAR,
    positionWalk: 0.012,
    rotationWalk: 0.0012,
    curl: [1e-4, -1e-4, 2e-4],
    mount: { position: [0, 0, 0.1] },
  },
  // It sees mostly floor and ceiling, which hold its heading poorly.
  "lidar-vertical": {
    ...LIDAR,
    positionWalk: 0.04,
    rotationWalk: 0.004,
    curl: [2e-4, 3e-4, -1.5e-3],
    mount: { position: [-0.3, 0, 0.05], orientation: { w: Math.SQRT1_2, x: Math.SQRT1_2, y: 0, z: 0 } },
  },
};

const antennaSquare = (half: number): Scenario["antennas"] => ({
  "200.A": [half, -half, 0],
  "200.B": [half, half, 0],
  "201.A": [-half, half, 0],
  "201.B": [-half, -half, 0],
});

/** Every point of a grid, each next to the one before: x changes fastest, then y, then z. */
function serpentine(xs: number[], ys: number[], zs: number[]): Triple[] {
  const zigzag = (inner: number[][], outer: number[]): number[][] =>
    outer.flatMap((value, row) => (row % 2 ? inner.toReversed() : inner).map((point) => [...point, value]));
  return [xs, ys, zs].reduce(zigzag, [[]]);
}

const FLIGHT: MotionModel = {
  waypoints: [],
  speed: 0.8,
  turns: true,
  heading: 0,
  rest: 2,
  sway: { amplitude: [0.08, 0.08, 0.05], period: [5.3, 6.7, 4.3] },
  wobble: { amplitude: [0.06, 0.06, 0.04], period: [3.1, 3.7, 7.9] },
  vehicleFromBody: IDENTITY,
};

const INSPECTION: Scenario = {
  seed: 1,
  duration: 120,
  startTime: 0,
  motion: FLIGHT,
  anchors: { "100": [0, 0, 11], "101": [-10, 0, 11], "102": [-10, -10, 11], "103": [0, -10, 11] },
  surveyed: false,
  side: "below",
  antennas: antennaSquare(0.35),
  imu: IMU,
  ranges: { rate: 80, sigma: 0.05, outliers: 0 },
  odometry: THREE_ODOMETRIES,
};

const ROOM: Scenario = {
  ...INSPECTION,
  duration: 30,
  motion: {
    ...FLIGHT,
    waypoints: [[0, 0, 1.5]],
    sway: { amplitude: [1.8, 1.6, 0.6], period: [11, 8.3, 6.1] },
    wobble: { amplitude: [0.15, 0.15, 1.2], period: [3.1, 3.7, 13] },
  },
  anchors: { "100": [3, 3, 3], "101": [3, -3, 0.5], "102": [-3, -3, 3], "103": [-3, 3, 0.5] },
  side: null,
  antennas: antennaSquare(0.25),
  imu: { ...IMU, rate: 200 },
  odometry: { vio: VIO },
};

export const SCENARIOS = {
  lattice: {
    ...INSPECTION,
    duration: 150,
    motion: { ...FLIGHT, waypoints: [[-9, -9, 0.2], ...serpentine([-9, -5, -1], [-9, -5, -1], [1.5, 4.5, 7.5])] },
  },
  planar: {
    ...INSPECTION,
    motion: { ...FLIGHT, waypoints: [[-11, -11, 0.2], ...serpentine([-11, -5, 1], [-11, -8, -5, -2, 1], [4])] },
  },
  facade: {
    ...INSPECTION,
    motion: {
      ...FLIGHT,
      turns: false,
      heading: -Math.PI / 2,
      waypoints: [[-12, -12, 0.2], ...serpentine([-12, -5, 2], [-12], [1.5, 3, 4.5, 6, 7.5])],
    },
  },
  // It takes off from the ground, so it climbs through the plane of the anchors.
  field: {
    ...INSPECTION,
    duration: 200,
    motion: {
      ...FLIGHT,
      speed: 1.2,
      turns: false,
      heading: Math.PI / 2,
      waypoints: [[15, 3, 0.2], ...serpentine([15, 30, 45], [3], [6, 9, 12, 15, 18, 21])],
    },
    anchors: { "100": [0, 0, 1], "101": [61.55, 0, 1], "102": [24.14, -14.15, 1] },
    surveyed: true,
    ranges: { ...INSPECTION.ranges, outliers: 0.01 },
  },
  room: ROOM,
  standstill: { ...ROOM, motion: { ...ROOM.motion, rest: Infinity } },
} satisfies Record<string, Scenario>;

export type ScenarioName = keyof typeof SCENARIOS;

/** `motion`, `imu` and `ranges` are merged into the scenario's. Everything else replaces it. */
export interface Overrides extends Partial<Omit<Scenario, "motion" | "imu" | "ranges" | "odometry">> {
  motion?: Partial<MotionModel>;
  imu?: Partial<ImuModel> | null;
  ranges?: Partial<RangeModel>;
  /** Each is merged into the scenario's source of that name, or else into a VIO. */
  odometry?: Record<string, Partial<OdometryModel>>;
}

export function buildScenario(name: ScenarioName, overrides: Overrides): Scenario {
  const base: Scenario = SCENARIOS[name];
  const sources = Object.entries(overrides.odometry ?? base.odometry);
  return {
    ...base,
    ...overrides,
    motion: { ...base.motion, ...overrides.motion },
    imu: overrides.imu === null ? null : { ...(base.imu ?? IMU), ...overrides.imu },
    ranges: { ...base.ranges, ...overrides.ranges },
    odometry: Object.fromEntries(
      sources.map(([source, model]) => [source, { ...(base.odometry[source] ?? VIO), ...model }]),
    ),
  };
}
