// A gantry, a slow cart or a turntable moves too smoothly for an IMU to tell it from one that stands.
import { createEstimator } from "../../ts/estimator/create";
import { angleBetween, fromYaw, rotate } from "../../ts/geometry/quaternion";
import { add, distance } from "../../ts/geometry/vector";
import { createRandom } from "../../ts/simulation/world/random";

const ANCHORS = { a: [8, 8, 3], b: [8, -8, 0.5], c: [-8, -8, 3], d: [-8, 8, 0.5] };
const RADIOS = { anchors: ANCHORS, antennas: { tag: [0, 0, 0] } };
const RIGS = { ranges: RADIOS, tdoa: { ...RADIOS, tdoa: {} }, fixes: { fixes: { map: {} } } };
const SPEEDING_UP = 2;

test.each([
  { rig: "ranges", speed: 0.02, startsAt: 5 },
  { rig: "ranges", speed: 0.2, startsAt: -5 },
  { rig: "tdoa", speed: 0.05, startsAt: 5 },
  { rig: "fixes", speed: 0.05, startsAt: -5 },
])("a crawl is followed, and stays inside its bound: %j", async ({ rig, speed, startsAt }) => {
  const truthAt = (time) => {
    const speeding = Math.min(SPEEDING_UP, Math.max(0, time - startsAt));
    const cruising = Math.max(0, time - startsAt - SPEEDING_UP);
    const accel = speeding > 0 && cruising === 0 ? speed / SPEEDING_UP : 0;
    return { position: [speed * (speeding ** 2 / (2 * SPEEDING_UP) + cruising) - 3, 1, 1.5], accel };
  };
  const estimator = await createEstimator({ ...RIGS[rig], imu: {} });
  const errors = [];
  estimator.on("estimate", ({ time, position, protection }) => {
    const [x, y] = truthAt(time).position;
    if (time > 2) errors.push({ metres: Math.hypot(position[0] - x, position[1] - y), bound: protection.horizontal });
  });
  const random = createRandom(1, "crawl");
  const noisy = (vector, sigma) => vector.map((value) => value + sigma * random.gaussian());
  for (let tick = 0; tick < 4000; tick++) {
    const time = tick / 100;
    const { position, accel } = truthAt(time);
    const [anchorA, anchorB] = ["abcd"[tick % 4], "abcd"[(tick + 1) % 4]];
    const [toA, toB] = noisy([distance(position, ANCHORS[anchorA]), distance(position, ANCHORS[anchorB])], 0.05);
    estimator.addImu({ time, gyro: noisy([0, 0, 0], 0.002), accel: noisy([accel, 0, 9.81], 0.02) });
    if (rig === "ranges") estimator.addRange({ time, anchor: anchorA, range: toA });
    if (rig === "tdoa") estimator.addTdoa({ time, anchorA, anchorB, difference: toB - toA });
    if (rig === "fixes" && tick % 20 === 0) estimator.addFix({ time, source: "map", position: noisy(position, 0.05) });
  }
  expect(errors.length).toBeGreaterThan(350);
  expect(Math.max(...errors.map(({ metres }) => metres))).toBeLessThan(0.15);
  expect(errors.filter(({ metres, bound }) => metres > bound)).toEqual([]);
});

test.each([
  { rig: "one antenna", rate: 0.1, startsAt: 8 },
  { rig: "two antennas", rate: 0.03, startsAt: -5 },
  { rig: "fixes", rate: 0.1, startsAt: -5 },
])("a steady turn on the spot is followed: %j", async ({ rig, rate, startsAt }) => {
  const rampSeconds = 5;
  const truthAt = (time) => {
    const ramped = Math.min(rampSeconds, Math.max(0, time - startsAt));
    const yaw = rate * (ramped ** 2 / (2 * rampSeconds) + Math.max(0, time - startsAt - rampSeconds));
    return { orientation: fromYaw(yaw), turnRate: (rate * ramped) / rampSeconds };
  };
  const antennas = rig === "two antennas" ? { front: [0.3, 0, 0], back: [-0.3, 0, 0] } : { front: [0, 0, 0] };
  const start = rig === "one antenna" ? { heading: 0 } : {};
  const estimator = await createEstimator({ ...(RIGS[rig] ?? { anchors: ANCHORS, antennas }), imu: {}, start });
  const errors = [];
  estimator.on("estimate", ({ time, orientation }) => {
    if (time > 5) errors.push(angleBetween(orientation, truthAt(time).orientation));
  });
  const random = createRandom(1, "spin");
  const noisy = (vector, sigma) => vector.map((value) => value + sigma * random.gaussian());
  const [position, ids] = [[-3, 1, 1.5], Object.keys(antennas)];
  for (let tick = 0; tick < 4000; tick++) {
    const [time, anchor, antenna] = [tick / 100, "abcd"[tick % 4], ids[(tick >> 2) % ids.length]];
    const { orientation, turnRate } = truthAt(time);
    const [range] = noisy([distance(add(position, rotate(orientation, antennas[antenna])), ANCHORS[anchor])], 0.05);
    estimator.addImu({ time, gyro: noisy([0, 0, turnRate], 0.002), accel: noisy([0, 0, 9.81], 0.02) });
    if (rig !== "fixes") estimator.addRange({ time, anchor, antenna, range });
    else if (tick % 20 === 0) estimator.addFix({ time, source: "map", position: noisy(position, 0.05), orientation });
  }
  expect(errors.length).toBeGreaterThan(300);
  expect(Math.max(...errors)).toBeLessThan(0.25);
});
