import type { Triple } from "../config/types";
import { IDENTITY } from "../geometry/quaternion";
import { configOfSensors, instancesOf } from "../sensors/contract/kind";
import { TOOLS } from "../sensors/tools/list";
import type { ModelChanges, ModelOf, Models, Scenario, Setting } from "./types";
import type { MotionModel } from "./world/types";

/** Each sensor gives only what differs from the usual one of its kind. */
type Outline = Setting & ModelChanges;

const LIDAR: Partial<ModelOf<"odometry">> = { level: false, scale: 1, positionJitter: 0.005, rotationJitter: 0.002 };

const THREE_ODOMETRIES: Outline["odometry"] = {
  vio: { mount: { position: [0.15, 0, -0.03] } },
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

export const FLIGHT: MotionModel = {
  waypoints: [],
  speed: 0.8,
  turns: true,
  heading: 0,
  rest: 2,
  sway: { amplitude: [0.08, 0.08, 0.05], period: [5.3, 6.7, 4.3] },
  wobble: { amplitude: [0.06, 0.06, 0.04], period: [3.1, 3.7, 7.9] },
  vehicleFromBody: IDENTITY,
};

const INSPECTION: Outline = {
  seed: 1,
  duration: 120,
  startTime: 0,
  motion: FLIGHT,
  anchors: { "100": [0, 0, 11], "101": [-10, 0, 11], "102": [-10, -10, 11], "103": [0, -10, 11] },
  ground: 0,
  surveyed: false,
  side: "below",
  antennas: antennaSquare(0.35),
  imu: {},
  ranges: {},
  odometry: THREE_ODOMETRIES,
};

const ROOM: Outline = {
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
  imu: { rate: 200 },
  odometry: { vio: {} },
};

/** 16 by 16 and 6 m apart, at two heights in turn. */
const WAREHOUSE_ANCHORS = Object.fromEntries(
  Array.from({ length: 256 }, (_, index) => {
    const [column, row] = [index % 16, Math.floor(index / 16)];
    return [String(100 + index), [6 * column, 6 * row, (column + row) % 2 ? 7 : 5]];
  }),
);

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
    ranges: { outliers: 0.01 },
  },
  room: ROOM,
  unmeasured: {
    ...ROOM,
    duration: 60,
    // It is picked up from the ground, as a calibration's walk must be.
    motion: { ...ROOM.motion, waypoints: [[0, 0, 0.15]], ramp: { from: 0, to: 5, metres: 1.35 } },
    anchors: { "100": [3.4, 2.7, 2.8], "101": [2.6, -3.1, 0.4], "102": [-3.2, -2.5, 2.5], "103": [-2.8, 3.3, 0.7] },
    unmeasured: true,
  },
  standstill: { ...ROOM, motion: { ...ROOM.motion, rest: Infinity } },
  // The ranges fit its mirror image over the ceiling just as well. It has climbed a metre by 7 s.
  ceiling: {
    ...ROOM,
    motion: { ...FLIGHT, speed: 0.5, waypoints: [[-1.5, -1.5, 0.2], ...serpentine([-1.5, 1.5], [-1.5, 1.5], [1.7])] },
    anchors: { "100": [3, 3, 3], "101": [3, -3, 3], "102": [-3, -3, 3], "103": [-3, 3, 3] },
    antennas: { tag: [0, 0, 0] },
    odometry: {},
  },
  // A figure of eight.
  rover: {
    ...ROOM,
    duration: 90,
    motion: {
      ...FLIGHT,
      waypoints: [[0, 0, 0.2]],
      steers: true,
      stops: [{ at: 35, seconds: 15 }],
      sway: { amplitude: [6, 3, 0], period: [48, 24, 1] },
      wobble: { amplitude: [0, 0, 0], period: [1, 1, 1] },
    },
    anchors: { "100": [-8, -5, 0.4], "101": [8, -4, 2.6], "102": [1, 6, 1.3] },
    antennas: { tag: [0.1, 0, 0.4] },
    floor: 0,
    planar: { height: 0.2 },
    odometry: { wheels: { wheels: "speed,turn_rate", rate: 20, curl: [0, 0, 0] } },
  },
  // Out of a hall's door, round the building, and back.
  yard: {
    ...ROOM,
    duration: 150,
    motion: {
      ...FLIGHT,
      speed: 2,
      waypoints: [
        [4, 0],
        [14, 5],
        [16, 0],
        [36, 0],
        [36, 22],
        [-16, 22],
        [-16, -22],
        [36, -22],
        [36, 0],
        [14, 0],
        [10, -5],
      ].map(([x, y]) => [x, y, 1.5]),
    },
    anchors: {
      "100": [1, -7, 0.5],
      "101": [1, 7, 4],
      "102": [19, 7, 0.5],
      "103": [19, -7, 4],
      "104": [10, 7.5, 2.5],
      "105": [10, -7.5, 2],
    },
    hall: { from: [0, -8], to: [20, 8], door: [20, 0] },
    gnss: {},
    // No plain receiver is sure to 2 m.
    alertLimit: { horizontal: 6, vertical: 6 },
  },
  warehouse: {
    ...ROOM,
    duration: 120,
    motion: { ...FLIGHT, speed: 1.2, waypoints: [[14, 15, 0.2], ...serpentine([14, 38, 62], [15, 33, 51], [2.5])] },
    anchors: WAREHOUSE_ANCHORS,
    side: "below",
    radio: { anchorBias: 0.1, answering: 6 },
  },
} satisfies Record<string, Outline>;

export type ScenarioName = keyof typeof SCENARIOS;

/** The motion and each sensor are merged into the scenario's. All else replaces it, as does a named kind's list. */
export type Overrides = Partial<Omit<Setting, "motion">> & ModelChanges & { motion?: Partial<MotionModel> };

export function buildScenario(name: ScenarioName, overrides: Overrides): Scenario {
  const base: Outline = SCENARIOS[name];
  const outline = { ...base, ...overrides, motion: { ...base.motion, ...overrides.motion } };
  const models = TOOLS.map(({ kind, simulator }) =>
    configOfSensors(instancesOf<object>(kind, outline), ({ name, settings }) => ({
      ...simulator.usual,
      ...(outline.realRadio && simulator.realRadio),
      ...(simulator.realRadio && outline.radio),
      ...instancesOf<object>(kind, base).find((sensor) => sensor.name === name)?.settings,
      ...settings,
    })),
  );
  return Object.assign(outline, ...models);
}

/** Each sensor's model, with a usual one's figures where it has none of its own. */
export function withUsualModels(changes: ModelChanges): Models {
  const models = TOOLS.map(({ kind, simulator }) =>
    configOfSensors(instancesOf<object>(kind, changes), ({ settings }) => ({ ...simulator.usual, ...settings })),
  );
  return Object.assign({}, changes, ...models);
}

/** Adds a usual sensor of each kind in `added` that the scenario lacks, and leaves out the kinds in `removed`. */
export function refitted(name: ScenarioName, added: readonly string[], removed: readonly string[] = []): Overrides {
  const changes = TOOLS.flatMap(({ kind, simulator }) => {
    const isNamed = kind.presence === "named";
    if (removed.includes(kind.key)) return [[kind.key, isNamed ? {} : null]];
    const isNew = added.includes(kind.key) && instancesOf(kind, SCENARIOS[name]).length === 0;
    return isNew ? [[kind.key, isNamed ? { [simulator.usualName ?? kind.key]: {} } : {}]] : [];
  });
  return Object.fromEntries(changes);
}
