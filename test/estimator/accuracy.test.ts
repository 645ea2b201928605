import { createSmoother } from "../../ts/estimator/smoothing/create";
import { angleBetween } from "../../ts/geometry/quaternion";
import { distance, subtract } from "../../ts/geometry/vector";
import { playedTwice } from "../../ts/simulation/faults";
import { score, scoreOdometry } from "../../ts/simulation/score";
import { feed, simulate } from "../../ts/simulation/simulate";
import { flatAnchors } from "../../ts/simulation/situations";
import { fly, mean } from "./fly";

test.each([
  ["lattice", "none", 0.074, 1.23, 0.07],
  ["planar", "none", 0.066, 2.74, 0.083],
  ["facade", "none", 0.122, 1.43, 0.144],
  ["field", "yaw", 0.169, Infinity, Infinity],
])("%s beats its best odometry and the paper's figures", async (name, align, metres, degrees, speed) => {
  const flight = simulate(name);
  const fused = score(flight, (await fly(flight)).estimates, { align });
  const odometries = Object.keys(flight.scenario.odometry).map((source) => scoreOdometry(flight, source).positionRmse);
  expect(fused.positionRmse).toBeLessThan(Math.min(metres, ...odometries));
  expect(fused.rotationRmseDeg).toBeLessThan(degrees);
  expect(fused.velocityRmse).toBeLessThan(speed);
});

test.each([
  ["with an odometry", {}],
  ["on the IMU alone", { odometry: {} }],
])("over 50 flights with real radios' errors, %s, each axis's NEES is near 1 and the bounds hold", async (_, rig) => {
  const squares = [[], [], []];
  const misled = [];
  for (let seed = 1; seed <= 50; seed++) {
    const flight = simulate("room", { seed, duration: 20, motion: { heading: seed }, realRadio: true, ...rig });
    const { estimates, isMisled } = await fly(flight);
    for (const { time, position, covariance } of estimates)
      subtract(position, flight.truth(time).position).forEach((error, axis) =>
        squares[axis].push(error ** 2 / covariance[16 * axis]),
      );
    misled.push(...estimates.map(isMisled));
  }
  for (const nees of squares.map(mean)) {
    expect(nees).toBeGreaterThan(0.6);
    expect(nees).toBeLessThan(1.5);
  }
  expect(mean(misled)).toBeLessThan(1e-3);
});

test.each([
  ["no IMU", { imu: null }, 0.06],
  ["no odometry", { odometry: {} }, 0.05],
  ["ranges alone", { imu: null, odometry: {} }, 0.15],
  ["an IMU at 20 Hz", { imu: { rate: 20 } }, 0.05],
  ["10 ranges a second", { ranges: { rate: 10 } }, 0.1],
])("a rig with %s is tracked", async (name, overrides, metres) => {
  const run = await fly(simulate("room", overrides));
  expect(run.estimates[0].time).toBeLessThan(3);
  expect(run.rmse(5)).toBeLessThan(metres);
  // Antennas half a metre apart bound the heading to no better than its limit.
  expect(run.status.waitingFor).toEqual(name === "ranges alone" ? ["motion that reveals the heading"] : []);
});

test.each([0.5, 2, 3.5, 5])("one antenna finds a heading of %d rad once it moves", async (heading) => {
  const flight = simulate("room", { antennas: { tag: [0.1, 0, 0] }, motion: { heading, rest: 8 } });
  const run = await fly(flight);
  expect(run.statuses.filter(({ after }) => after < 8).every((status) => status.heading === "unobserved")).toBe(true);
  expect(run.status.heading).toBe("observed");
  const last = run.estimates.at(-1);
  expect(angleBetween(last.orientation, flight.truth(last.time).orientation)).toBeLessThan(0.05);
});

test.each([
  [{ window: { states: 2 } }, 0.05],
  [{ window: { step: 0.04, states: 50 } }, 0.05],
  [{ window: { step: 0.5, states: 8 } }, 0.08],
  [{ window: { marginalize: false } }, 0.1],
  [{ learn: { noise: false, rangeBias: false, odometryCalibration: false }, hypotheses: false }, 0.05],
])("it tracks with %j", async (config, metres) => {
  expect((await fly(simulate("room"), [], { config })).rmse(5)).toBeLessThan(metres);
});

test("the two back ends agree to 1 mm over a whole flight", async () => {
  const flight = simulate("planar", { duration: 60 });
  const [wasm, js] = await Promise.all(["wasm", "js"].map((backend) => fly(flight, [], { options: { backend } })));
  expect([wasm.status.backend, js.status.backend]).toEqual(["wasm", "js"]);
  expect(js.estimates.map(({ time }) => time)).toEqual(wasm.estimates.map(({ time }) => time));
  expect(Math.max(...js.estimates.map((e, i) => distance(e.position, wasm.estimates[i].position)))).toBeLessThan(1e-3);
});

describe("the smoother", () => {
  async function smooth(flight, faults = [], backend = "wasm") {
    const smoother = await createSmoother(flight.config, { backend });
    feed(smoother, flight.samples(...faults));
    return smoother.finish();
  }

  test.each(["wasm", "js"])("on %s beats the live estimate, with an honest sigma", async (backend) => {
    const flight = simulate("room");
    const [live, smoothed] = [await fly(flight), await smooth(flight, [], backend)];
    expect(score(flight, smoothed).positionRmse).toBeLessThan(0.7 * live.rmse(0));
    expect(smoothed[0].time).toBeLessThan(0.3);
    expect(smoothed.at(-1).time).toBeCloseTo(live.estimates.at(-1).time, 6);
    expect(mean(smoothed.map((estimate) => live.sigmasOff(estimate) < 3))).toBeGreaterThan(0.95);
  });

  test.each([1, 2, 3, 4])("puts a start of unknown side on the right one (seed %d)", async (seed) => {
    const flight = flatAnchors({ seed, duration: 40 });
    expect(score(flight, await smooth(flight)).positionRmse).toBeLessThan(0.06);
  });

  test("solves each playing of a recording apart", async () => {
    const flight = simulate("room", { duration: 10 });
    const smoothed = await smooth(flight, [playedTwice()]);
    expect(smoothed.filter(({ resets }) => resets === 1).length / smoothed.length).toBeCloseTo(0.5, 1);
  });
});
