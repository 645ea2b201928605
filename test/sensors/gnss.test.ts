import { createEstimator } from "../../ts/estimator/create";
import { Georeference } from "../../ts/geometry/geodesy";
import { angleBetween, conjugate, IDENTITY, rotate } from "../../ts/geometry/quaternion";
import { add, distance, scale, subtract, unit } from "../../ts/geometry/vector";
import { spoiling } from "../../ts/simulation/edits";
import { dropout, stuck } from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { EARTH } from "../../ts/simulation/world/hall";
import { fly, rms } from "../estimator/fly";

const earth = new Georeference(EARTH);
const RTK = { sigma: 0.02, whiteShare: 0.5, correlationSeconds: 5 };
const across = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** A figure of eight at up to 11 m/s, on an IMU and a receiver. */
const car = (gnss, more = {}) =>
  simulate("rover", {
    duration: 60,
    imu: { rate: 50 },
    ranges: null,
    odometry: {},
    planar: undefined,
    floor: undefined,
    gnss,
    ...more,
    motion: { stops: [], sway: { amplitude: [60, 30, 0], period: [48, 24, 1] }, ...more.motion },
  });
const headingError = (flight, { time, orientation }) => angleBetween(orientation, flight.truth(time).orientation);

test.each([
  ["at rest", 3],
  ["at speed", 0],
])("a receiver and an IMU start %s, and find the heading from motion", async (_, rest) => {
  const flight = car({}, { duration: 40, motion: { rest } });
  const run = await fly(flight);
  expect(run.estimates[0].time).toBeLessThan(1.5);
  expect(run.estimates.filter(run.isMisled)).toEqual([]);
  expect(headingError(flight, run.estimates.at(-1))).toBeLessThan(0.05);
  expect(run.status.phase).toBe("tracking");
  expect(distance(earth.toWorld(run.estimates.at(-1).geodetic), run.estimates.at(-1).position)).toBeLessThan(1e-6);
});

test("a second antenna gives the heading at rest, and a velocity steadies the speed", async () => {
  const mount = { position: [0.5, 0.2, 1], rollPitchYawDeg: [0, 0, 90] };
  const flight = car({ headingSigmaDeg: 1, speedSigma: 0.05, mount }, { duration: 15, motion: { rest: 8 } });
  const run = await fly(flight);
  expect(headingError(flight, run.during(7)[0])).toBeLessThan(0.04);
  expect(rms(run.during(8).map(({ time, velocity }) => distance(velocity, flight.truth(time).velocity)))).toBeLessThan(
    0.1,
  );
});

test.each([0.12, -0.1])("a latency of %d s is learned", async (latency) => {
  const run = await fly(car({ ...RTK, latency }, { duration: 40 }));
  expect(run.status.gnss.latency).toBeCloseTo(latency, 1.7);
});

test("with no origin, the first good fix is it", async () => {
  const flight = car({}, { duration: 5 });
  const vague = spoiling("gnss", 0, 1, () => (sample) => ({ ...sample, latitude: 48.2, sigmaHorizontal: 80 }));
  const run = await fly(flight, [vague], { config: { origin: undefined } });
  const { latitude, longitude, altitude } = [...flight.samples()].find(
    ({ type, time }) => type === "gnss" && time >= 1,
  );
  expect(run.status.origin).toEqual({ latitude, longitude, altitude, rotation: 0 });
  expect(distance(run.estimates[0].position, [0, 0, 0])).toBeLessThan(1);
});

test("a car is found to roll, which carries it through an outage; a drone is not", async () => {
  const run = await fly(car(RTK), [dropout("gnss", 40, 20)]);
  expect(run.status.gnss.rolls).toBe(true);
  expect(run.during(3).filter(run.isMisled)).toEqual([]);
  const drone = await fly(car(RTK, { motion: { steers: false } }), [dropout("gnss", 40, 20)]);
  expect(drone.status.gnss.rolls).toBe(false);
  expect(drone.during(3).filter(drone.isMisled)).toEqual([]);
  expect(run.estimates.at(-1).protection.horizontal).toBeLessThan(drone.estimates.at(-1).protection.horizontal / 2);
});

test("a position that freezes in a tunnel is counted, and not fused", async () => {
  const run = await fly(car({}, { duration: 45 }), [stuck("gnss", 25, 10)]);
  expect(run.status.gnss.dropped.frozen).toBeGreaterThanOrEqual(48);
  expect(run.during(3).filter(run.isMisled)).toEqual([]);
  expect(run.rmse(25)).toBeLessThan(5);
});

test("RTK's steps from fixed to float and back are survived", async () => {
  const float = spoiling("gnss", 20, 10, () => (sample) => ({
    ...sample,
    ...earth.toGeodetic(add(earth.toWorld(sample), [0.5, -0.4, 0.6])),
    sigmaHorizontal: 0.4,
    sigmaVertical: 0.6,
  }));
  const run = await fly(car(RTK, { duration: 40 }), [float]);
  expect(run.during(3).filter(run.isMisled)).toEqual([]);
  expect(run.rmse(31)).toBeLessThan(0.1);
  expect(run.resets.filter(({ time }) => time > 15)).toEqual([]);
});

test.each([
  ["no fix", { latitude: NaN, longitude: NaN, altitude: NaN }],
  ["position of 0, 0", { latitude: 0, longitude: 0 }],
  ["latitude and longitude swapped", { latitude: EARTH.longitude, longitude: EARTH.latitude }],
  ["latitude and longitude swapped", { latitude: 127, longitude: 37 }],
  ["over 200 km from the origin", { latitude: 40 }],
])("%s is counted, and never fused", async (reason, change) => {
  const flight = car({}, { duration: 4 });
  const run = await fly(flight, [spoiling("gnss", 0, 2, () => (sample) => ({ ...sample, ...change }))]);
  expect(run.status.gnss.dropped[reason]).toBe(10);
  expect(run.estimates[0].time).toBeGreaterThan(2);
});

test("20 km from the origin, gravity leans as the Earth's does", async () => {
  // It stands upright in the world's axes, with a perfect IMU.
  const position = [20_000, 0, -31];
  const place = earth.toGeodetic(position);
  const accel = scale(unit(subtract(earth.toWorld({ ...place, altitude: place.altitude + 1 }), position)), 9.81);
  const estimator = await createEstimator({ imu: {}, gnss: {}, origin: EARTH, start: { heading: 0 } });
  for (let tick = 0; tick < 1000; tick++) {
    const jitter = 1e-4 * Math.sin(tick);
    estimator.addImu({ time: tick / 100, gyro: [jitter, 0, 0], accel: add(accel, [0, jitter, 0]) });
    if (tick % 20 === 0) estimator.addGnss({ time: tick / 100, ...place, sigmaHorizontal: 0.01 });
  }
  const { orientation, accelBias } = estimator.pose;
  // At rest a tilt and a bias look alike, but neither may stand in for the 0.03 m/s² of that lean.
  const unexplained = 9.81 * rotate(conjugate(orientation), [0, 0, 1])[0] + accelBias[0];
  expect(accel[0]).toBeGreaterThan(0.03);
  expect(Math.abs(unexplained)).toBeLessThan(0.003);
  expect(angleBetween(orientation, IDENTITY)).toBeLessThan(0.01);
});

test("out of the door and back, it is one estimate, and learns where the hall stands", async () => {
  const flight = simulate("yard", { imu: { rate: 50 } });
  const run = await fly(flight);
  expect(run.estimates.filter(run.isMisled)).toEqual([]);
  expect(run.during(0, 20).filter(({ geodetic }) => geodetic)).toEqual([]);
  expect(run.rmse(128)).toBeLessThan(0.05);
  expect(run.during(128).every(({ phase }) => phase === "tracking")).toBe(true);
  const steps = run
    .during(3)
    .map(({ continuous, velocity }, i, all) =>
      i ? distance(continuous.position, add(all[i - 1].continuous.position, scale(velocity, 0.1))) : 0,
    );
  expect(Math.max(...steps)).toBeLessThan(0.1);
  expect(across(earth.toWorld(run.status.origin), [0, 0])).toBeLessThan(1.5);
  expect(Math.abs(run.status.origin.rotation - EARTH.rotation)).toBeLessThan(0.052);
});
