import { positionSigma } from "../../ts/estimator/covariance";
import { createEstimator } from "../../ts/estimator/create";
import { fromYaw } from "../../ts/geometry/quaternion";
import { distance } from "../../ts/geometry/vector";
import { createRandom } from "../../ts/simulation/world/random";

const ANCHORS = { a: [8, 8, 3], b: [8, -8, 0.5], c: [-8, -8, 3], d: [-8, 8, 0.5] };
const [RADIUS, STRAIGHT_AT, END] = [3, 27, 95];

/** Round a circle, and then straight on. */
function truthAt(time, speed) {
  const yaw = (speed / RADIUS) * Math.min(time, STRAIGHT_AT);
  const ahead = speed * Math.max(0, time - STRAIGHT_AT);
  const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
  const position = [RADIUS * sin + ahead * cos, -RADIUS * cos + ahead * sin, 1.5];
  return { position, orientation: fromYaw(yaw), turnRate: time < STRAIGHT_AT ? speed / RADIUS : 0 };
}

/** From 30 s on, only the anchors in `left` answer. Gives the estimates from a second later. */
async function coast({
  speed,
  hasImu = true,
  hasWheels = false,
  isTdoa = false,
  left = "",
  seed = 1,
  isHeard = (anchor, time) => time < 30 || left.includes(anchor),
}) {
  const estimator = await createEstimator({
    anchors: ANCHORS,
    antennas: { tag: [0, 0, 0] },
    ...(hasImu && { imu: {} }),
    ...(isTdoa && { tdoa: {} }),
    ...(hasWheels && { odometry: { wheels: {} }, planar: { height: 1.5 } }),
  });
  const estimates = [];
  estimator.on("estimate", (estimate) => estimate.time > 31 && estimates.push(estimate));
  const random = createRandom(seed, "coasting");
  const noisy = (vector, sigma) => vector.map((value) => value + sigma * random.gaussian());
  for (let tick = 0; tick < 100 * END; tick++) {
    const time = tick / 100;
    const { position, turnRate } = truthAt(time, speed);
    const anchor = "abcd"[tick % 4];
    if (hasImu)
      estimator.addImu({ time, gyro: noisy([0, 0, turnRate], 0.002), accel: noisy([0, speed * turnRate, 9.81], 0.02) });
    if (hasWheels && tick % 5 === 0) {
      const [measured, rate] = noisy([speed, turnRate], 0.005);
      estimator.addOdometry({ time, source: "wheels", speed: measured, turnRate: rate });
    }
    if (!isHeard(anchor, time)) continue;
    const range = distance(position, ANCHORS[anchor]) + 0.05 * random.gaussian();
    const next = "abcd"[(tick + 1) % 4];
    if (isTdoa)
      estimator.addTdoa({
        time,
        anchorA: next,
        anchorB: anchor,
        difference: range - distance(position, ANCHORS[next]),
      });
    else estimator.addRange({ time, anchor, range });
  }
  return estimates.map(({ time, position, covariance, phase }) => {
    const error = distance(position, truthAt(time, speed).position);
    return { time, phase, error, sigma: positionSigma(covariance) };
  });
}

test.each([
  { speed: 1.7 },
  { speed: 1.7, seed: 2 },
  { speed: 0.25 },
  { speed: 0.05 },
  { speed: 5 },
  { speed: 1.7, hasImu: false, hasWheels: true },
])("with nothing to observe the position, its sigma never falls and covers the error: %j", async (rig) => {
  const estimates = await coast(rig);
  expect(estimates.at(-1).time).toBeGreaterThan(END - 1);
  expect(estimates.filter(({ sigma }, i) => i > 0 && sigma < estimates[i - 1].sigma)).toEqual([]);
  expect(Math.max(...estimates.map(({ error, sigma }) => error / sigma))).toBeLessThan(3);
  const sinceLost = estimates.filter((_, i) => estimates.slice(0, i).some(({ phase }) => phase === "lost"));
  expect(sinceLost.filter(({ phase }) => phase !== "lost")).toEqual([]);
});

test.each([
  { speed: 1.7, left: "a" },
  { speed: 1.7, left: "a", seed: 2 },
  { speed: 0.5, left: "a", seed: 4 },
  { speed: 4, left: "a" },
  { speed: 0.5, left: "a", isTdoa: true, seed: 3 },
  { speed: 0.5, left: "a", isTdoa: true, seed: 4 },
  { speed: 1.7, left: "a", hasImu: false },
])("with one anchor or one pair left, the sigma covers the error: %j", async (rig) => {
  const estimates = await coast(rig);
  expect(Math.max(...estimates.map(({ error, sigma }) => error / sigma))).toBeLessThan(3);
});

test("anchors that answer in turn hold the position", async () => {
  const isHeard = (anchor, time) =>
    time < 30 || anchor === "a" || Math.abs((time % 6) - 2 * "bcd".indexOf(anchor) - 1) < 0.021;
  const estimates = await coast({ speed: 0.25, isHeard });
  expect(Math.max(...estimates.map(({ error }) => error))).toBeLessThan(1.5);
});

test.each([0, 3])("a vehicle that was seen to park from %d s on stays parked when the ranges end", async (from) => {
  const estimates = await coast({ speed: 0, isHeard: (_, time) => time >= from && time < 30 });
  expect(estimates.at(-1).error).toBeLessThan(0.1);
  expect(estimates.at(-1).sigma).toBeLessThan(estimates[0].sigma + 0.05);
});
