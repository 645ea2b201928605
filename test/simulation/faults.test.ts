import { between } from "../../ts/geometry/pose";
import { angleBetween, rotate } from "../../ts/geometry/quaternion";
import { add, distance, norm } from "../../ts/geometry/vector";
import * as faults from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { coldStart, flatAnchors, longStandstill, onAnAnchor } from "../../ts/simulation/situations";
import { rms } from "../estimator/fly";

const START = 1000;
const flight = simulate("room", { duration: 10, startTime: START, imu: { rate: 20 }, odometry: { a: {}, b: {} } });
const clean = [...flight.samples()];
const play = (...applied) => [...flight.samples(...applied)];
const stream = (samples, name) => samples.filter((sample) => (sample.source ?? sample.type) === name);
const within = ({ time }, from, to) => time >= START + from && time < START + to;

/** How far behind the newest stamp so far each sample arrives. */
function lateness(samples) {
  let newest = -Infinity;
  return samples.map(({ time }) => (newest = Math.max(newest, time)) - time);
}

test.each([
  ["odometryGap", ["a", 2], (s) => s.source === "a" && within(s, 2, 5)],
  ["allOdometryLost", [4], (s) => s.type === "odometry" && within(s, 4, 99)],
  ["imuGap", [3], (s) => s.type === "imu" && within(s, 3, 3.5)],
  ["rangeOutage", [1, 6], (s) => s.type === "range" && within(s, 1, 7)],
  ["lateAnchors", [2, 1], (s) => within(s, 0, { 100: 2, 101: 3, 102: 4, 103: 5 }[s.anchor])],
])("%s removes its samples and no others", (name, parameters, isLost) => {
  expect(clean.some(isLost)).toBe(true);
  expect(play(faults[name](...parameters))).toEqual(clean.filter((sample) => !isLost(sample)));
});

test("range biases add up, and a fault can be played again", () => {
  const applied = [faults.uncalibratedRadios(), faults.blockedPath("101", 2, 3), faults.odometryJump("a", 4)];
  const samples = play(...applied);
  stream(samples, "range").forEach((sample, k) => {
    const blocked = sample.anchor === "101" && within(sample, 2, 5);
    expect(sample.range - stream(clean, "range")[k].range).toBeCloseTo(blocked ? 1.15 : 0.75, 9);
  });
  expect(play(...applied)).toEqual(samples);
});

test("an odometry jumps 5 m, gives junk for a second, then true displacements from a new origin", () => {
  const samples = play(faults.odometryJump("a", 4));
  const [jumped, good] = [stream(samples, "a"), stream(clean, "a")];
  const stepError = (k) => distance(between(jumped[k], jumped[k + 1]).position, between(good[k], good[k + 1]).position);
  const wrong = [...good.keys()].slice(0, -1).filter((k) => stepError(k) > 1e-9);
  expect(wrong).toEqual([39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49]);
  expect(distance(jumped[40].position, good[40].position)).toBeCloseTo(5, 9);
  expect(stream(samples, "b")).toEqual(stream(clean, "b"));
});

test("an odometry freezes, stretches or lags", () => {
  const good = stream(clean, "a");
  expect(stream(play(faults.odometryFreeze("a", 2)), "a")).toEqual(
    good.map((sample) => (within(sample, 2, 5) ? { ...good[20], time: sample.time } : sample)),
  );
  expect(norm(stream(play(faults.odometryScale("a")), "a")[50].position) / norm(good[50].position)).toBeCloseTo(
    1.12,
    9,
  );
  const lagging = play(faults.odometryLag("a", 0.08));
  expect(stream(lagging, "a")).toEqual(good.map((sample) => ({ ...sample, time: sample.time + 0.08 })));
  expect(Math.max(...lateness(lagging))).toBe(0);
});

test.each([
  ["lateOdometry", "odometry", 0.2],
  ["shuffledRanges", "range", 0.1],
])("%s delays its samples and loses none", (name, type, seconds) => {
  const samples = play(faults[name]());
  const late = lateness(samples);
  expect(samples.map((sample) => JSON.stringify(sample)).sort()).toEqual(clean.map((s) => JSON.stringify(s)).sort());
  expect(new Set(samples.filter((_, k) => late[k] > 0).map((sample) => sample.type))).toEqual(new Set([type]));
  expect(Math.max(...late)).toBeGreaterThan(0.8 * seconds);
  expect(Math.max(...late)).toBeLessThanOrEqual(seconds);
});

test("stamps repeat, go wild once, or start over", () => {
  const repeated = stream(play(faults.repeatedImuStamps()), "imu").slice(0, 9);
  expect(repeated.map(({ time }) => Math.round(20 * (time - START)))).toEqual([0, 1, 2, 2, 4, 5, 6, 6, 8]);
  const wild = play(faults.wildStamp("imu", 3)).filter(({ time }, k) => time !== clean[k].time);
  expect(wild).toMatchObject([{ type: "imu", time: START + 3 + 1e6 }]);
  expect(play(faults.playedTwice())).toEqual([...clean, ...clean]);
});

test("junk ranges of every kind come beside the good ones", () => {
  const good = new Set(clean.map((sample) => JSON.stringify(sample)));
  const junk = play(faults.junkRanges()).filter((sample) => !good.has(JSON.stringify(sample)));
  expect(junk).toHaveLength(80);
  expect(junk.slice(0, 4).map(({ range }) => range)).toEqual([-1, 0, NaN, 99999]);
  expect(junk.slice(4, 6)).toMatchObject([{ anchor: "stray" }, { antenna: "stray" }]);
});

test("before a lock-out the ranges are those of a flight 5 m away", () => {
  const waypoints = [add(flight.scenario.motion.waypoints[0], [3, 4, 0])];
  const away = stream([...simulate("room", { ...flight.scenario, motion: { waypoints } }).samples()], "range");
  const good = stream(clean, "range");
  stream(play(faults.gateLockOut(6)), "range").forEach((sample, k) => {
    expect(sample.range).toBeCloseTo((within(sample, 0, 6) ? away : good)[k].range, 9);
  });
});

test("cold starts differ in heading, mounting and motion", () => {
  const [a, b] = [coldStart(1), coldStart(2)];
  expect(angleBetween(a.truth(0).orientation, b.truth(0).orientation)).toBeGreaterThan(0.01);
  expect(angleBetween(a.config.imu.mount.orientation, b.config.imu.mount.orientation)).toBeGreaterThan(0.01);
  expect([a, b].map(({ truth }) => norm(truth(0).velocity) > 0)).toEqual([true, false]);
});

test("an antenna passes through an anchor, rests under flat anchors, or stands still", () => {
  const ranges = stream([...onAnAnchor(4, { duration: 5, ranges: { sigma: 0 } }).samples()], "range");
  expect(Math.min(...ranges.map(({ range }) => range))).toBeLessThan(0.05);
  expect(flatAnchors().config.start).toEqual({});
  expect(flatAnchors().truth(5).position[2]).toBe(0.6);
  expect(longStandstill().truth(1800).position).toEqual(longStandstill().truth(0).position);
});

describe("with height sensors", () => {
  const tall = simulate("room", {
    duration: 6,
    startTime: START,
    imu: { rate: 20 },
    rangefinder: { sigma: 0 },
    barometer: {},
  });
  const good = [...tall.samples()];
  /** Pairs of a spoiled sample and the good one. Those of other streams, and outside the span, must be as they were. */
  function spoiled(fault, name, from, to) {
    const samples = [...tall.samples(fault)];
    const isHit = (sample) => (sample.source ?? sample.type) === name && within(sample, from, to);
    expect(samples.filter((sample) => !isHit(sample))).toEqual(good.filter((sample) => !isHit(sample)));
    const before = good.filter(isHit);
    expect(before.length).toBeGreaterThan(5);
    return samples.filter(isHit).map((sample, k) => [sample, before[k]]);
  }

  test.each([
    ["imu", "imu", "accel"],
    ["ranges", "range", "range"],
    ["odometry.vio", "vio", "position"],
    ["rangefinder", "rangefinder", "distance"],
    ["barometer", "barometer", "altitude"],
  ])("%s drops out, sticks, reads zero or shifts", (sensor, name, field) => {
    const values = (sample) => [sample[field]].flat();
    expect(spoiled(faults.dropout(sensor, 2, 1), name, 2, 3)).toEqual([]);
    const held = spoiled(faults.stuck(sensor, 2, 1), name, 2, 3);
    for (const [sample, { time, anchor, antenna }] of held) {
      const [, first] = held.find(([, other]) => other.anchor === anchor && other.antenna === antenna);
      expect(sample).toEqual({ ...first, time });
    }
    for (const [sample] of spoiled(faults.zeros(sensor, 2, 1), name, 2, 3)) expect(rms(values(sample))).toBe(0);
    for (const [sample, was] of spoiled(faults.shift(sensor, 2, 1, 7, field), name, 2, 3)) {
      expect(values(sample)).toEqual(values(was).map((value) => value + 7));
      expect({ ...sample, [field]: 0 }).toEqual({ ...was, [field]: 0 });
    }
  });

  test("a fault of a sensor that does not exist is refused", () =>
    expect(() => faults.stuck("range", 1)).toThrow(/ranges/));

  test("the beam ends on the ground, on a box, below a step, or nowhere", () => {
    const endZ = ({ time, distance }) =>
      add(tall.truth(time).position, rotate(tall.truth(time).orientation, [0, 0, -distance]))[2];
    for (const [sample, was] of spoiled(faults.boxBelow(3, 2, 0.4), "rangefinder", 3, 5)) {
      expect([endZ(sample), endZ(was)]).toEqual([expect.closeTo(0.4, 9), expect.closeTo(0, 9)]);
    }
    for (const [sample] of spoiled(faults.stepBelow(3, -0.2), "rangefinder", 3, 9))
      expect(endZ(sample)).toBeCloseTo(-0.2, 9);
    for (const [sample] of spoiled(faults.outOfRange(1), "rangefinder", 1, 4)) expect(sample.distance).toBe(8);
  });

  test("the barometer jumps or drifts, and all anchors are blocked", () => {
    for (const [sample, was] of spoiled(faults.barometerJump(2), "barometer", 2, 9))
      expect(sample.altitude).toBe(was.altitude + 5);
    for (const [sample, was] of spoiled(faults.barometerDrift(2, 0.5, 3), "barometer", 2, 9)) {
      expect(sample.altitude - was.altitude).toBeCloseTo(Math.min(1.5, (sample.time - START - 2) / 2), 9);
    }
    const detours = spoiled(faults.blockedAnchors(1, 4), "range", 1, 5).map(
      ([sample, was]) => sample.range - was.range,
    );
    expect([Math.min(...detours), Math.max(...detours)]).toEqual([expect.closeTo(0.5, 1), expect.closeTo(1.1, 1)]);
  });
});
