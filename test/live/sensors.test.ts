import { lineOf, parseLine } from "../../ts/flight/lines";
import { outOfRange } from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { workspace } from "../cli/command";
import { setupOf } from "./board";
import { roundTrip } from "./round-trip";
import { topicReaders } from "./topics";

const space = workspace();

test.each([
  ['{"type":"rangefinder","time":1,"distance":0.5}', { distance: 0.5 }],
  ['{"type": "rangefinder", "time": 1, "distance": -Infinity}', { distance: -Infinity }],
  ['{"type":"barometer","time":1,"altitude":3}', { altitude: 3 }],
  ['{"type":"barometer","time":1,"altitude":null,"pressure":9e4}', { pressure: 9e4 }],
  ['{"type":"odometry","time":1,"source":"w","speed":1,"turnRate":0}', { source: "w", speed: 1, turnRate: 0 }],
])("%s is a sample", (line, parts) => expect(parseLine(line)).toEqual({ type: expect.any(String), time: 1, ...parts }));

test("a line names what it lacks, and an infinity is not recorded as NaN", () => {
  expect(parseLine('{"type":"odometry","time":1,"source":"w","speed":1}')).toBe('"turnRate" must be a number');
  expect(JSON.parse(lineOf({ type: "rangefinder", time: 1, distance: Infinity })).distance).toBeGreaterThan(1e300);
});

test("a rover's wheels and height sensors pass through live and its recording", () => {
  const rover = simulate("rover", { duration: 6, rangefinder: {}, barometer: {} });
  const keys = { ...rover.config, barometer: { timeOffset: -100 } };
  const lines = Array.from(rover.samples(outOfRange(3, 1, Infinity)), (sample) =>
    lineOf(sample.type === "barometer" ? { ...sample, time: sample.time + 100 } : sample),
  );
  for (const status of roundTrip(space, keys, lines, /^warning: .*30 of 180 samples .*out of range.*\n$/)) {
    expect(status.odometry.wheels).toMatchObject({ received: 120, health: "ok" });
    expect(status.barometer).toMatchObject({ received: 300, health: "ok" });
    expect(status.rangefinder).toMatchObject({ received: 180, health: "ok", dropped: { "out of range": 30 } });
  }
});

test("rosbridge's Range, FluidPressure and twists become samples", async () => {
  const setup = await setupOf({
    ...simulate("rover").config,
    rangefinder: { topic: "down" },
    barometer: { topic: "/air" },
    odometry: { wheels: { topic: "/wheels" } },
  });
  const { readers, samples } = topicReaders(setup);
  const publish = (topic, message) =>
    readers.get(topic)[0]({ header: { stamp: { sec: 7, nanosec: 5e8 } }, ...message }, 9);
  for (const range of [null, 1.5, 4]) publish("/down", { min_range: 0.1, max_range: 4, field_of_view: 0.4, range });
  publish("/air", { fluid_pressure: 99000, variance: 0 });
  publish("/wheels", {
    twist: { twist: { linear: { x: 0.5, y: 0, z: 0 }, angular: { x: 0, y: 0, z: -0.2 } }, covariance: [0] },
  });
  expect(samples).toEqual([
    ...[0, 1.5, 0].map((distance) => ({ type: "rangefinder", time: 7.5, distance })),
    { type: "barometer", time: 7.5, pressure: 99000 },
    { type: "odometry", time: 7.5, source: "wheels", speed: 0.5, turnRate: -0.2 },
  ]);
});
