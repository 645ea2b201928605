import fc from "fast-check";
import { createEstimator, expose } from "../../ts/estimator/create";
import { Engine } from "../../ts/estimator/engine";
import { parseConfig } from "../../ts/estimator/settings";
import { compose } from "../../ts/geometry/pose";
import { angleBetween } from "../../ts/geometry/quaternion";
import { addScaled, distance } from "../../ts/geometry/vector";
import { loadCore } from "../../ts/graph/core";
import * as fault from "../../ts/simulation/faults";
import { feed, simulate } from "../../ts/simulation/simulate";
import { coldStart } from "../../ts/simulation/situations";
import { kept } from "../simulation/kept";
import { fly, isFiniteEstimate, rms } from "./fly";

const room = kept(simulate("room", { duration: 20 }));
const samples = [...room.samples()];

test("a run cut short gives the same estimates as far as it goes", async () => {
  const [whole, short] = [
    await fly(room),
    await fly({ ...room, samples: () => samples.filter(({ time }) => time < 11) }),
  ];
  expect(short.estimates.length).toBeGreaterThan(90);
  expect(short.estimates).toEqual(whole.estimates.slice(0, short.estimates.length));
});

test.each([
  ["all sensors", room, []],
  ["late odometry", room, [fault.lateOdometry(1)]],
  ["an IMU gap", room, [fault.imuGap(8, 2)]],
  ["no IMU and a slow odometry", simulate("room", { duration: 20, imu: null, odometry: { vio: { rate: 2 } } }), []],
])("with %s an estimate is out before a sample 0.25 s after it comes", async (_, flight, faults) => {
  const estimator = await createEstimator(flight.config);
  const delays = [];
  let newest = 0;
  estimator.on("estimate", ({ time }) => delays.push(newest - time));
  for (const sample of flight.samples(...faults)) {
    newest = Math.max(newest, sample.time);
    feed(estimator, [sample]);
  }
  expect(delays.length).toBeGreaterThan(150);
  expect(Math.max(...delays)).toBeLessThanOrEqual(0.25);
});

test.each([0.3, 1])("streams may come in turn, %d s of each at a time", async (seconds) => {
  for (const order of [
    ["imu", "range", "odometry"],
    ["odometry", "range", "imu"],
  ]) {
    const key = ({ time, type }) => 3 * Math.floor(time / seconds) + order.indexOf(type);
    const run = await fly({ ...room, samples: () => samples.toSorted((a, b) => key(a) - key(b)) });
    expect(run.status.ranges.used).toBeGreaterThan(0.9 * run.status.ranges.received);
    expect(run.rmse(5)).toBeLessThan(0.1);
    expect(run.resets).toEqual([]);
  }
});

test("the pose follows each IMU sample as well as the steps do, through any mount", async () => {
  const flight = coldStart(3, {
    duration: 20,
    imu: { mount: { position: [0.3, -0.2, 0.1], orientation: { w: 0.5, x: 0.5, y: -0.5, z: 0.5 } } },
  });
  const estimator = await createEstimator(flight.config);
  const [lags, errors, speedErrors] = [[], [], []];
  expect(estimator.pose).toBeUndefined();
  for (const sample of flight.samples()) {
    feed(estimator, [sample]);
    if (sample.type !== "imu" || sample.time < 5) continue;
    const { time, position, velocity } = estimator.pose;
    lags.push(Math.abs(time - sample.time));
    errors.push(distance(position, flight.truth(time).position));
    speedErrors.push(distance(velocity, flight.truth(time).velocity));
  }
  expect(Math.max(...lags)).toBeLessThan(1e-9);
  expect(rms(errors)).toBeLessThan(1.3 * (await fly(flight)).rmse(5));
  expect(rms(speedErrors)).toBeLessThan(0.04);
  const { time, gyroBias, accelBias, covariance } = estimator.pose;
  expect(distance(gyroBias, flight.truth(time).gyroBias)).toBeLessThan(
    3 * Math.sqrt(covariance[16 * 9] + covariance[16 * 10] + covariance[16 * 11]),
  );
  expect(distance(accelBias, flight.truth(time).accelBias)).toBeLessThan(0.04);
});

test("the continuous pose takes a jump of 5 m in small steps", async () => {
  const config = { continuous: { maxShift: 0.05 } };
  const { estimates } = await fly(simulate("room"), [fault.gateLockOut(10)], { config });
  const corrections = (pick) =>
    estimates.slice(1).map((e, i) => distance(pick(e), addScaled(pick(estimates[i]), estimates[i].velocity, 0.1)));
  expect(Math.max(...corrections((e) => e.position))).toBeGreaterThan(4);
  // What is over the limit is the step's own acceleration.
  expect(Math.max(...corrections((e) => e.continuous.position))).toBeLessThan(0.05 + 0.01);
  const gaps = estimates.map((estimate) => {
    const world = compose(estimate.worldFromContinuous, estimate.continuous);
    return distance(world.position, estimate.position) + angleBetween(world.orientation, estimate.orientation);
  });
  expect(Math.max(...gaps)).toBeLessThan(1e-9);
  expect(distance(estimates.at(-1).continuous.position, estimates.at(-1).position)).toBeLessThan(0.05);
});

test("ranges are checked for signal, leading edge and rate of change", async () => {
  const estimator = await createEstimator(room.config);
  const range = { antenna: "200.A", anchor: 100, range: 4 };
  estimator.addRange({ ...range, time: 0.01 });
  estimator.addRange({ ...range, time: 0.02, snr: 2 });
  estimator.addRange({ ...range, time: 0.03, leadingEdge: 0.1 });
  estimator.addRange({ ...range, time: 0.04, range: 9 });
  estimator.addRange({ ...range, time: 0.05, snr: 20, leadingEdge: 0.9 });
  expect(estimator.status.ranges.dropped).toEqual({ "weak signal": 1, "poor leading edge": 1, "changed too fast": 1 });
});

test("an axis with a wide sigma is not believed", async () => {
  const climbing = (play) =>
    [...play()].map((s) =>
      s.type === "odometry" ? { ...s, position: addScaled(s.position, [0, 0, 1], 0.1 * s.time) } : s,
    );
  const rmse = async (position) =>
    (
      await fly(room, [climbing], { config: { odometry: { vio: { sigmas: { position } } }, learn: { noise: false } } })
    ).rmse();
  expect(await rmse([0.015, 0.015, 10])).toBeLessThan(0.6 * (await rmse(0.015)));
});

test.each(["wasm", "js"])("on %s a failed solve is reported, recovered from, and never published", async (backend) => {
  const engine = new Engine(await loadCore(backend), parseConfig(room.config));
  const estimator = expose(engine);
  const [estimates, resets] = [[], []];
  estimator.on("estimate", (estimate) => estimates.push(estimate)).on("reset", ({ reason }) => resets.push(reason));
  feed(
    estimator,
    samples.filter(({ time }) => time < 8),
  );
  for (const { window } of engine.tracker.mixture.alive) {
    window.editPrior();
    window.setState(5, { ...window.state(5), position: window.position(5).with(0, NaN) });
  }
  feed(
    estimator,
    samples.filter(({ time }) => time >= 8),
  );
  expect(estimates.every(isFiniteEstimate)).toBe(true);
  expect(resets).toEqual(["failed solve"]);
  expect(estimator.status.solves.failed).toBeGreaterThan(0);
  expect(distance(estimates.at(-1).position, room.truth(estimates.at(-1).time).position)).toBeLessThan(0.08);
});

test("arbitrary samples cause no exception, no NaN and no growth of memory", async () => {
  const wild = fc.oneof(
    fc.double(),
    fc.double({ min: -20, max: 20 }),
    fc.constantFrom(NaN, Infinity, 0, null, undefined, "1"),
  );
  const vector = fc.oneof(
    fc.tuple(wild, wild, wild),
    fc.tuple(...Array(3).fill(fc.double({ min: -99, max: 99 }))),
    wild,
  );
  const change = fc.record(
    {
      time: wild,
      gyro: vector,
      accel: vector,
      position: vector,
      range: wild,
      anchor: fc.constantFrom(100, "101", "__proto__", {}),
      orientation: fc.oneof(
        fc.record({ w: wild, x: wild, y: wild, z: wild }),
        fc.constant({ w: 0, x: 1, y: 0, z: 0 }),
        wild,
      ),
    },
    { requiredKeys: [] },
  );
  const burst = fc.record({
    from: fc.nat(2000),
    length: fc.integer({ min: 1, max: 900 }),
    shift: fc.constantFrom(0, 0, 0, 1.7, -3, 40, 1e9),
    every: fc.constantFrom(1, 7, 300),
    change,
  });
  await fc.assert(
    fc.asyncProperty(fc.array(burst, { minLength: 3, maxLength: 8 }), async (bursts) => {
      const core = await loadCore("wasm");
      const estimator = expose(new Engine(core, parseConfig(room.config)));
      const { length } = core.heap;
      let areFinite = true;
      estimator.on("estimate", (estimate) => (areFinite &&= isFiniteEstimate(estimate)));
      feed(estimator, samples.slice(0, 600));
      for (const add of [estimator.addImu, estimator.addRange, estimator.addOdometry])
        for (const junk of [null, undefined, 3, {}]) add(junk);
      for (const { from, length, shift, every, change } of bursts) {
        const part = samples.slice(from, from + length);
        feed(
          estimator,
          part.map((sample, i) => ({ ...sample, time: sample.time + shift, ...(i % every ? {} : change) })),
        );
        if (estimator.pose) areFinite &&= isFiniteEstimate(estimator.pose);
      }
      estimator.flush();
      expect(areFinite).toBe(true);
      expect(core.heap.length).toBe(length);
    }),
    { seed: 7, numRuns: 80 },
  );
});
