// One antenna on a body that hardly accelerates shows little of its heading, and two anchors little of its place.
import { createSmoother } from "../../ts/estimator/smoothing/create";
import { angleBetween } from "../../ts/geometry/quaternion";
import { distance } from "../../ts/geometry/vector";
import { editing } from "../../ts/simulation/edits";
import { rangeOutage } from "../../ts/simulation/faults";
import { SCENARIOS } from "../../ts/simulation/scenarios";
import { feed, simulate } from "../../ts/simulation/simulate";
import { fly, mean, rms } from "./fly";

const antennas = { tag: [0.1, 0, 0.1] };
const onlyAnchors = (...ids) =>
  editing(
    () => (sample, elapsed) => (sample.type === "range" && elapsed > 25 && !ids.includes(sample.anchor) ? [] : sample),
  );

function slowed(name, times, seed, rig) {
  const stretched = ({ amplitude, period }) => ({ amplitude, period: period.map((seconds) => times * seconds) });
  const { sway, wobble } = SCENARIOS[name].motion;
  const motion = { sway: stretched(sway), wobble: stretched(wobble), heading: seed };
  return simulate(name, { seed, duration: 80, imu: { rate: 50 }, realRadio: true, motion, ...rig });
}

test.each([
  ["an odometry at 0.05 m/s", slowed("room", 25, 1, { antennas }), []],
  ["an IMU and two anchors", slowed("room", 1, 2, { antennas, odometry: {} }), [onlyAnchors("100", "101")]],
  ["two anchors alone", slowed("room", 1, 2, { antennas, odometry: {}, imu: null }), [onlyAnchors("100", "101")]],
  ["ranges that come back far from the prediction", slowed("rover", 5, 3, { odometry: {} }), [rangeOutage(25, 35)]],
  ["an outage before the heading is known", slowed("room", 25, 1, { antennas, odometry: {} }), [rangeOutage(25, 35)]],
])("the bounds hold with %s", async (_, flight, faults) => {
  const run = await fly(flight, faults);
  expect(run.during(25).length).toBeGreaterThan(500);
  expect(run.during(25).filter(run.isMisled)).toEqual([]);
});

test("with an IMU at 0.5 m/s the heading is found, and stays inside its bound", async () => {
  const valid = [];
  for (let seed = 1; seed <= 10; seed++) {
    const flight = slowed("room", 3, seed, { antennas, odometry: {}, duration: 60 });
    const run = await fly(flight);
    const isPast = ({ time, orientation, protection }) =>
      angleBetween(orientation, flight.truth(time).orientation) > protection.heading;
    expect(run.during(10).filter(isPast)).toEqual([]);
    valid.push(...run.during(40).map((estimate) => Number(estimate.valid.heading)));
  }
  expect(mean(valid)).toBeGreaterThan(0.6);
});

test("a smoother uses two anchors' ranges between two stretches that have all", async () => {
  const flight = simulate("room", { duration: 60, antennas, odometry: {}, imu: { rate: 50 } });
  const isLost = ({ type, anchor, time }) => type === "range" && time > 20 && time < 45 && anchor > "101";
  const smoother = await createSmoother(flight.config);
  feed(
    smoother,
    [...flight.samples()].filter((sample) => !isLost(sample)),
  );
  const errors = smoother.finish().map(({ time, position }) => distance(position, flight.truth(time).position));
  expect(rms(errors)).toBeLessThan(0.1);
});
