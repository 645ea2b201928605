import { conjugate, fromYaw, IDENTITY, multiply, rotate } from "../../ts/geometry/quaternion";
import { buildScenario } from "../../ts/simulation/scenarios";

export const LEGS = { east: 2, up: 5, turn: 8, end: 11.5 };
/** What turns each kind of body's axes into forward, left and up. The third has x up, y right and z forward. */
export const BODIES = {
  flu: { body: "flu", fluFromBody: IDENTITY },
  frd: { body: "frd", fluFromBody: { w: 0, x: 1, y: 0, z: 0 } },
  quaternion: {
    body: { w: Math.SQRT1_2, x: 0, y: Math.SQRT1_2, z: 0 },
    fluFromBody: { w: 0, x: Math.SQRT1_2, y: 0, z: Math.SQRT1_2 },
  },
};

/** From 0 to `size` in 3 s, with two derivatives. Its peak rate, halfway, is two thirds of `size`. */
function leg(seconds, size) {
  const angle = 2 * Math.PI * Math.min(1, Math.max(0, seconds / 3));
  const slope = size / 3;
  return [
    (size * (angle - Math.sin(angle))) / (2 * Math.PI),
    slope * (1 - Math.cos(angle)),
    (slope * 2 * Math.PI * Math.sin(angle)) / 3,
  ];
}

/** The simulators take their motion from waypoints, which cannot describe these legs. */
function samplesAlong(motion, scenario) {
  const samples = [];
  jest.isolateModules(() => {
    jest.doMock("../../ts/simulation/world/motion", () => ({ createMotion: () => motion }));
    const { imuSimulator } = jest.requireActual("../../ts/sensors/imu/simulate");
    const { rangeSimulator } = jest.requireActual("../../ts/sensors/radio/ranges/simulate");
    jest.dontMock("../../ts/simulation/world/motion");
    samples.push(...imuSimulator.samples(scenario.imu, scenario), ...rangeSimulator.samples(scenario.ranges, scenario));
  });
  return samples.sort((a, b) => a.time - b.time);
}

/** Facing east at (-1, 0.5, 1): 1.5 m east, then 0.9 m up, then a quarter turn to the left. */
export function eastUpLeft(fluFromBody = IDENTITY, imuMount = undefined) {
  const motion = (seconds) => {
    const [x, z, yaw] = [
      leg(seconds - LEGS.east, 1.5),
      leg(seconds - LEGS.up, 0.9),
      leg(seconds - LEGS.turn, Math.PI / 2),
    ];
    const inBody = (up) => rotate(conjugate(fluFromBody), [0, 0, up]);
    return {
      position: [x[0] - 1, 0.5, z[0] + 1],
      velocity: [x[1], 0, z[1]],
      acceleration: [x[2], 0, z[2]],
      orientation: multiply(fromYaw(yaw[0]), fluFromBody),
      angularRate: inBody(yaw[1]),
      angularAcceleration: inBody(yaw[2]),
    };
  };
  const level = Object.entries(buildScenario("room", {}).antennas);
  const antennas = Object.fromEntries(level.map(([id, at]) => [id, rotate(conjugate(fluFromBody), at)]));
  const scenario = buildScenario("room", {
    duration: LEGS.end,
    antennas,
    ranges: { sigma: 0.01 },
    imu: { mount: imuMount },
  });
  return {
    keys: { anchors: scenario.anchors, antennas, imu: { mount: imuMount }, ranges: { sigma: 0.01 } },
    samples: samplesAlong(motion, scenario),
    truth: motion,
  };
}

export const near = (values, tolerance) => ({
  asymmetricMatch: (actual) => values.every((value, index) => Math.abs(actual[index] - value) <= tolerance),
  toAsymmetricMatcher: () => `within ${tolerance} of ${values}`,
});

export const asLines = (samples) => Array.from(samples, (sample) => `${JSON.stringify(sample)}\n`).join("");
