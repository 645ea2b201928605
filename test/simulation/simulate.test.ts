import { parseConfig } from "../../ts/estimator/settings";
import { between, compose } from "../../ts/geometry/pose";
import { angleBetween, conjugate, exp, fromYaw, log, multiply, rotate } from "../../ts/geometry/quaternion";
import { add, distance, norm, scale, subtract } from "../../ts/geometry/vector";
import { SCENARIOS } from "../../ts/simulation/scenarios";
import { simulate } from "../../ts/simulation/simulate";
import { createWalk } from "../../ts/simulation/world/walk";

const H = 1e-4;
const slope = (f, time) => scale(subtract(f(time + H), f(time - H)), 0.5 / H);
const turnRate = (f, time) => scale(log(multiply(conjugate(f(time - H)), f(time + H))), 0.5 / H);
const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
const only = (type, flight) => [...flight.samples()].filter((sample) => sample.type === type);
const mount = { position: [0.3, -0.2, 0.1], orientation: exp([1, -2, 0.5]) };

describe.each(Object.keys(SCENARIOS))("%s", (name) => {
  test("has derivatives that match central differences, and no jump, over more than a lap", () => {
    const { truth } = simulate(name, { imu: null, motion: { vehicleFromBody: mount.orientation } });
    let [mismatch, jump] = [0, 0];
    for (let time = 0.0137; time < 260; time += 0.25) {
      const [now, next] = [truth(time), truth(time + 0.25)];
      mismatch = Math.max(
        mismatch,
        distance(
          now.velocity,
          slope((t) => truth(t).position, time),
        ),
        distance(
          now.acceleration,
          slope((t) => truth(t).velocity, time),
        ),
        distance(
          now.angularRate,
          turnRate((t) => truth(t).orientation, time),
        ),
        distance(
          now.angularAcceleration,
          slope((t) => truth(t).angularRate, time),
        ),
      );
      const foreseen = now.position.map((at, axis) => at + 0.25 * now.velocity[axis]);
      jump = Math.max(jump, distance(foreseen, next.position), angleBetween(now.orientation, next.orientation));
    }
    expect(mismatch).toBeLessThan(1e-5);
    expect(jump).toBeLessThan(0.7);
  });

  test("has a valid configuration, and samples in order at the stated rates", () => {
    const flight = simulate(name, { duration: 2, startTime: 1.7e9 });
    const { imu } = parseConfig(flight.config);
    const poses = Object.values(flight.scenario.odometry).reduce((sum, { rate }) => sum + 2 * rate, 0);
    const times = [...flight.samples()].map(({ time }) => time);
    expect(imu.gyroNoiseDensity).toBe(flight.scenario.imu.gyroNoiseDensity);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect([times[0], times.at(-1)]).toEqual([1.7e9, 1.7e9 + 2]);
    expect(times).toHaveLength(2 * flight.scenario.imu.rate + 1 + 160 + poses);
  });
});

test("a flight starts at its heading, at rest or in motion", () => {
  const start = (rest) => simulate("room", { motion: { heading: 2.5, rest } }).truth(0);
  expect(angleBetween(start(0).orientation, fromYaw(2.5))).toBeLessThan(1e-12);
  expect(norm(start(0).velocity)).toBeGreaterThan(1);
  expect(norm(start(2).velocity)).toBe(0);
  expect(simulate("standstill").truth(1000).position).toEqual([0, 0, 1.5]);
});

test("a mounted IMU reads the differenced motion of its own place, plus the true biases", () => {
  const flight = simulate("room", { duration: 6, imu: { rate: 20, mount, gyroNoiseDensity: 0, accelNoiseDensity: 0 } });
  const sensor = (time) => compose(flight.truth(time), mount);
  for (const { time, gyro, accel } of only("imu", flight)) {
    const { gyroBias, accelBias } = flight.truth(time);
    const acceleration = slope((t) => slope((u) => sensor(u).position, t), time);
    const force = rotate(conjugate(sensor(time).orientation), add(acceleration, [0, 0, 9.81]));
    expect(distance(accel, add(force, accelBias))).toBeLessThan(1e-3);
    expect(
      distance(
        gyro,
        add(
          turnRate((t) => sensor(t).orientation, time),
          gyroBias,
        ),
      ),
    ).toBeLessThan(1e-6);
  }
});

test("noise has the stated size", () => {
  const flight = simulate("standstill", { duration: 30 });
  const { anchors, antennas } = flight.scenario;
  const imu = only("imu", flight);
  const gyro = imu.flatMap(({ time, gyro }) => subtract(gyro, flight.truth(time).gyroBias));
  const accel = imu.flatMap(({ time, accel }) => subtract(accel, add(flight.truth(time).accelBias, [0, 0, 9.81])));
  const ranges = only("range", flight).map(
    (r) => r.range - distance(add(antennas[r.antenna], [0, 0, 1.5]), anchors[r.anchor]),
  );
  expect(rms(gyro) / (2e-4 * Math.sqrt(200))).toBeCloseTo(1, 1);
  expect(rms(accel) / (2e-3 * Math.sqrt(200))).toBeCloseTo(1, 1);
  expect(rms(ranges) / 0.05).toBeCloseTo(1, 1);
});

test.each([0.5, 7, 900])("a bias walks by sigma times the root of %f s, whatever the order of reading", (span) => {
  const walk = createWalk(3, "bias", [1, 2, 3], 0.1);
  const steps = Array.from({ length: 700 }, (_, k) => subtract(walk((k + 1) * span), walk(k * span)));
  expect(rms(steps.flat()) / (0.1 * Math.sqrt(span))).toBeCloseTo(1, 1);
  expect(subtract(walk(span), [1, 2, 3])).toEqual(steps[0]);
});

test("ranges follow the paper's cycle", () => {
  const links = only("range", simulate("lattice", { duration: 0.2 })).map((r) => `${r.antenna}>${r.anchor}`);
  expect(links.join(" ")).toBe(
    "200.A>100 201.A>102 200.B>100 201.B>102 200.A>101 201.A>103 200.B>101 201.B>103 " +
      "200.A>102 201.A>100 200.B>102 201.B>100 200.A>103 201.A>101 200.B>103 201.B>101",
  );
});

test.each([true, false])(
  "a perfect odometry (level: %s) gives its mount's true displacements at the true time",
  (level) => {
    const perfect = {
      positionWalk: 0,
      rotationWalk: 0,
      curl: [0, 0, 0],
      scale: 1,
      positionJitter: 0,
      rotationJitter: 0,
    };
    const odometry = { lidar: { ...perfect, level, mount, timeOffset: -0.08 } };
    const flight = simulate("room", { duration: 8, imu: null, motion: { heading: 1 }, odometry });
    const poses = only("odometry", flight);
    const sensor = ({ time }) => compose(flight.truth(time - 0.08), mount);
    const [seen, actual] = [between(poses[0], poses.at(-1)), between(sensor(poses[0]), sensor(poses.at(-1)))];
    expect(distance(seen.position, actual.position)).toBeLessThan(1e-9);
    expect(angleBetween(seen.orientation, actual.orientation)).toBeLessThan(1e-9);
    expect(flight.config).toMatchObject({
      odometry: { lidar: { mount, timeOffset: -0.08 } },
      start: { up: [0, 0, 1] },
    });
    expect(flight.config.imu).toBeUndefined();
  },
);

test("a seed fixes the samples, and one sensor's noise does not depend on the others", () => {
  const ranges = (overrides) => only("range", simulate("room", { duration: 1, ...overrides }));
  expect(ranges({ imu: null, odometry: {} })).toEqual(ranges({}));
  expect(ranges({ seed: 2 })).not.toEqual(ranges({}));
});

test("an endless flight gives its first sample at once", () => {
  const [first] = simulate("lattice", { duration: Infinity }).samples();
  expect(first.time).toBe(0);
});

test("the field's anchors come from its survey: near the true ones, and not on them", () => {
  const { config, scenario } = simulate("field");
  const error = distance(config.anchors["102"], scenario.anchors["102"]);
  expect(error).toBeGreaterThan(1e-5);
  expect(error).toBeLessThan(0.03);
});
