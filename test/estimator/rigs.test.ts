// The field faults again, on rigs that hide them better than the simulator's room does.
import * as fault from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { flatAnchors } from "../../ts/simulation/situations";
import { fly, mean } from "./fly";

const ONE_ANTENNA = { tag: [0.1, 0, 0.1] };
const TWO_ANTENNAS = { front: [0.25, 0, 0], back: [-0.25, 0, 0] };
const onTheFloor = (heading = 0) => ({ heading, rest: 3, sway: { amplitude: [2.2, 1.9, 0], period: [18, 13, 1] } });
const below = { config: { start: { side: "below" } } };

test("one antenna on a floor under flat anchors never finds a reason to prefer the ceiling", async () => {
  const wrong = [];
  for (let seed = 1; seed <= 30; seed++) {
    const run = await fly(flatAnchors({ seed, duration: 9, antennas: ONE_ANTENNA, motion: onTheFloor(seed) }));
    if (run.estimates.some((estimate) => estimate.phase === "tracking" && run.error(estimate) > 1)) wrong.push(seed);
  }
  expect(wrong).toEqual([]);
});

test.each([
  ["8 ranges a second", (seed) => simulate("room", { seed, duration: 40, ranges: { rate: 8 } }), {}],
  ["flat anchors", (seed) => flatAnchors({ seed, duration: 40, antennas: TWO_ANTENNAS, motion: onTheFloor() }), below],
])("radios that read long are found with %s", async (_, flight, options) => {
  for (const [seed, metres] of [0.75, 0.3, 0.75, 0.3].entries()) {
    const run = await fly(flight(seed), [fault.uncalibratedRadios(metres)], options);
    expect(Math.abs(run.status.rangeBias.common - metres)).toBeLessThan(0.05);
    expect(run.rmse(15)).toBeLessThan(0.12);
  }
});

test.each([1, 2, 3])("the side outlasts a pause of every stream (seed %d)", async (seed) => {
  const pause = (play) => [...play()].filter(({ time }) => time < 12 || time > 14.5);
  const run = await fly(flatAnchors({ seed, duration: 24, motion: onTheFloor() }), [pause], below);
  expect(run.resets.some(({ reason }) => reason === "clock")).toBe(true);
  expect(run.rmse(19)).toBeLessThan(0.08);
  expect(run.status.side).toBe("decided");
});

test("with one range a second to each anchor, a lock-out ends in one reset", async () => {
  const flight = simulate("room", { duration: 35, antennas: ONE_ANTENNA, ranges: { rate: 4 } });
  const run = await fly(flight, [fault.gateLockOut(20)]);
  expect(run.resets.filter(({ time, reason }) => time > 20 && reason !== "hypothesis")).toMatchObject([
    { reason: "lock-out" },
  ]);
  expect(run.rmse(28)).toBeLessThan(0.2);
});

test("with no IMU, two odometries outvote a third that misses the take-off", async () => {
  const { vio } = simulate("room").scenario.odometry;
  const flight = simulate("room", { duration: 12, imu: null, odometry: { a: vio, b: vio, late: vio } });
  const sluggish = (play) =>
    [...play()].map((sample) => {
      if (sample.source !== "late") return sample;
      const [x, y, z] = sample.position;
      return { ...sample, position: [0.3 * x, 0.3 * y, 0.3 * z] };
    });
  expect((await fly(flight, [sluggish])).rmse(1)).toBeLessThan(1.5 * (await fly(flight)).rmse(1));
});

test("it starts on one range to each anchor in two seconds", async () => {
  const run = await fly(simulate("room", { duration: 30, ranges: { rate: 2 } }));
  expect(run.estimates[0].time).toBeLessThan(3);
  expect(run.rmse(15)).toBeLessThan(0.15);
});

test.each([0.5, 1])("batches of %d s with the IMU last do as well as single samples", async (seconds) => {
  const place = ({ time, type }) => 3 * Math.ceil(time / seconds) + ["range", "odometry", "imu"].indexOf(type);
  const flight = simulate("room", { duration: 25 });
  const [clean, run] = [
    await fly(flight),
    await fly(flight, [(play) => [...play()].sort((a, b) => place(a) - place(b))]),
  ];
  expect(run.rmse(5)).toBeLessThan(1.1 * clean.rmse(5));
  expect(mean(run.during(5).map(({ phase }) => phase === "tracking"))).toBe(1);
});
