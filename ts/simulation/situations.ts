// Trouble that lies in the rig or the flight, where a fault lies in the samples.
import { normalize } from "../geometry/quaternion";
import type { Overrides } from "./scenarios";
import { simulate } from "./simulate";
import type { Simulation } from "./types";
import { createRandom } from "./world/random";

const ONE_ANTENNA = { tag: [0, 0, 0] };

/** Any heading and any mounting of the IMU. Even seeds start at rest, odd ones in flight. */
export function coldStart(seed: number, overrides: Overrides = {}): Simulation {
  const random = createRandom(seed, "cold start");
  const [x, y, z] = random.vector(1);
  const mount = { position: random.vector(0.05), orientation: normalize({ w: random.gaussian(), x, y, z }) };
  const motion = { heading: 2 * Math.PI * random.uniform(), rest: seed % 2 ? 0 : 3, ...overrides.motion };
  return simulate("room", {
    seed,
    ...overrides,
    motion,
    imu: overrides.imu === null ? null : { mount, ...overrides.imu },
  });
}

/** Anchors at 2.4 m and an antenna at 0.6 m, with no side given. It rests for 10 s, then moves in all three axes. */
export function flatAnchors(overrides: Overrides = {}): Simulation {
  return simulate("room", {
    anchors: { "100": [3, 3, 2.4], "101": [3, -3, 2.4], "102": [-3, -3, 2.4], "103": [-3, 3, 2.4] },
    antennas: ONE_ANTENNA,
    ...overrides,
    motion: {
      waypoints: [[0, 0, 0.6]],
      rest: 10,
      sway: { amplitude: [1.8, 1.6, 0.4], period: [11, 8.3, 6.1] },
      ...overrides.motion,
    },
  });
}

/** An anchor stands exactly where the antenna is `at` seconds into the flight. */
export function onAnAnchor(at = 10, overrides: Overrides = {}): Simulation {
  const flight = { ...overrides, antennas: ONE_ANTENNA };
  const { scenario, truth } = simulate("room", flight);
  return simulate("room", {
    ...flight,
    anchors: { ...scenario.anchors, "104": truth(scenario.startTime + at).position },
  });
}

export const longStandstill = (overrides: Overrides = {}): Simulation =>
  simulate("standstill", { duration: 1800, antennas: ONE_ANTENNA, ...overrides });
