import { createEstimator } from "../../ts/estimator/create";
import { StampClock } from "../../ts/live/clock";
import { Surveyor } from "../../ts/flight/surveyor";
import { feed, simulate } from "../../ts/simulation/simulate";
import { EPOCH, startBoard } from "./board";
import { near } from "./flight";

const mount = { position: [0.2, -0.1, 0.15], orientation: { w: 0.5, x: 0.5, y: -0.5, z: 0.5 } };
const room = simulate("room", { duration: 8, imu: { mount } });
const samples = [...room.samples()];
const parts = ({ w, x, y, z }) => [w, x, y, z];

test("the pose at the IMU's rate is the estimator's own", async () => {
  const board = await startBoard(room.config, { rate: "imu" });
  const estimator = await createEstimator(room.config);
  const own = new Map();
  function deliver(given) {
    // Off the steps' ends, where rounding would choose which sample gives the rate.
    const sample = { ...given, time: given.time + 0.002 };
    feed(estimator, [sample]);
    if (sample.type === "imu") own.set(sample.time, estimator.pose);
    board.session.accept(sample);
  }
  await board.play(samples, 8, { deliver });
  expect(board.estimates.length).toBeGreaterThan(1300);
  for (const { time, position, velocity, orientation, continuous } of board.estimates) {
    const pose = own.get(time);
    const expected = [...pose.position, ...pose.velocity, ...parts(pose.orientation), ...pose.continuous.position];
    expect([...position, ...velocity, ...parts(orientation), ...continuous.position]).toEqual(near(expected, 1e-5));
  }
});

test("an IMU that is stamped in bursts gives the poses of one that is not", async () => {
  const lastPose = async (restamp) => {
    const board = await startBoard(room.config, { rate: "imu" });
    const deliver = (sample) => board.session.accept(sample.type === "imu" ? restamp(sample) : sample);
    await board.play(samples, 5, { deliver });
    return board.estimates.slice(-100);
  };
  const plain = await lastPose((sample) => sample);
  let count = 0;
  const bursty = await lastPose((sample) => ({ ...sample, time: sample.time + (7 - (count++ % 8)) * 0.00497 }));
  expect(bursty.map(({ time }) => time)).toEqual(
    near(
      plain.map(({ time }) => time),
      0.001,
    ),
  );
  expect(bursty.at(-1).position).toEqual(near(plain.at(-1).position, 0.02));
});

test("poses flow on while the solver is stuck, and are called lost after a second", async () => {
  const board = await startBoard(room.config, { rate: "imu" });
  await board.play(samples, 5);
  board.session.solver = { add() {}, finish() {} };
  await board.play(samples, 8);
  const since = board.estimates.filter(({ time }) => time >= EPOCH + 5);
  expect(since).toHaveLength(600);
  expect(since[100]).toMatchObject({ phase: "tracking", position: near(room.truth(5.5).position, 0.15) });
  expect(since[100].covariance[0]).toBeGreaterThan(since[0].covariance[0]);
  expect(since[201].phase).toBe("lost");
  expect(board.poses.at(-1).now).toBeCloseTo(5.9, 1);
  expect(board.session.status.phase).toBe("lost");
});

test.each([
  ["imu", ({ imu }) => imu.health],
  ["range", ({ links }) => links[0].health],
  ["odometry", ({ odometry }) => odometry.vio.health],
  ["all", ({ phase, imu }) => phase === "lost" && imu.health],
])("silence of %s shows within a second", async (silent, healthOf) => {
  const board = await startBoard(room.config);
  await board.play(samples, 4);
  expect(board.session.status.phase).toBe("tracking");
  await board.play(samples, 4.9, {
    deliver: (sample) => ["all", sample.type].includes(silent) || board.session.accept(sample),
  });
  expect(healthOf(board.session.status)).toBe("silent");
  expect(board.session.status.phase).not.toBe("tracking");
  await board.play(samples, 8);
  expect(board.session.status.phase).toBe("tracking");
});

test("a few stamps that run ahead are not sent, and hold up no later pose", async () => {
  const board = await startBoard(room.config);
  const isWild = ({ type, time }) => type === "imu" && Math.abs(time - EPOCH - 4.052) < 0.005;
  const deliver = (sample) => board.session.accept({ ...sample, time: sample.time + (isWild(sample) ? 5 : 0) });
  await board.play(samples, 5, { deliver });
  expect(board.poses.filter(({ now }) => now >= 4.5)).toHaveLength(100);
  expect(board.poses.filter(({ now, boardTime }) => Math.abs(boardTime - EPOCH - now) > 1e-3)).toEqual([]);
});

test("a rig with no IMU has a pose at each range", async () => {
  const simulation = simulate("room", { duration: 8, imu: null });
  const board = await startBoard(simulation.config);
  await board.play([...simulation.samples()], 8);
  const stamps = [...simulation.samples()].filter(({ type, time }) => type === "range" && time >= 7 && time < 8);
  expect(board.poses.map(({ now }) => now).filter((now) => now >= 7)).toEqual([
    ...new Set(stamps.map(({ time }) => time)),
  ]);
  const { estimate, bodyRate } = board.poses.at(-1);
  expect(estimate.position).toEqual(near(simulation.truth(estimate.time - EPOCH).position, 0.2));
  expect(bodyRate).toBeUndefined();
});

test("streams on different clocks are named, and timeOffset joins them", async () => {
  for (const timeOffset of [0, 100]) {
    const board = await startBoard({ ...room.config, ranges: { timeOffset } });
    const deliver = (sample) =>
      board.session.accept({ ...sample, time: sample.time - (sample.type === "range" ? 100 : 0) });
    await board.play(samples, 4, { deliver });
    if (timeOffset) expect(board.session.status.phase).toBe("tracking");
    else expect(board.session.status.waitingFor.join()).toContain("imu and ranges to be stamped by one clock");
  }
});

test("stamps of the board's own clock keep their age, and others take that of the quickest delivery", () => {
  const ageAfter = (offset, delayAt) => {
    const clock = new StampClock();
    const ages = Array.from({ length: 1000 }, (_, tick) => {
      const arrival = EPOCH + tick / 100 + delayAt(tick);
      return arrival - clock.place(EPOCH + tick / 100 - offset, arrival);
    });
    return ages.at(-1);
  };
  expect(ageAfter(0, () => 0.15)).toBeCloseTo(0.15);
  expect(ageAfter(0, (tick) => (tick < 100 ? 0 : 0.4))).toBeCloseTo(0.4);
  expect(ageAfter(0, (tick) => (tick < 100 ? 0 : 5))).toBeCloseTo(5);
  expect(ageAfter(EPOCH, () => 0.4)).toBeCloseTo(0);
  expect(ageAfter(EPOCH, (tick) => (tick < 990 ? 0 : 30))).toBeCloseTo(30);
  expect(ageAfter(-500, (tick) => (tick < 990 ? 0 : 0.3))).toBeCloseTo(0.3);
});

describe("a survey", () => {
  const survey = { anchors: ["a", "b", "c"], height: [1, 1, 1] };
  const take = (surveyor, count, ...links) => {
    for (let round = 0; round < count; round++)
      for (const [antenna, anchor, range] of links) surveyor.take({ type: "range", time: 0, antenna, anchor, range });
  };
  const TRIANGLE = [
    ["a", "b", 4],
    ["c", "a", 3],
    ["b", "c", 5],
  ];

  test("waits for every pair, and says which anchor is unheard", () => {
    const surveyor = new Surveyor(survey);
    take(surveyor, 300, TRIANGLE[0]);
    expect(surveyor.waitingFor).toContain("No range joins anchor c");
    take(surveyor, 60, ...TRIANGLE.slice(1));
    expect(surveyor.anchors.c).toEqual(near([0, -3, 1], 1e-6));
  });

  test("makes do with few readings once only the vehicle is ranging", () => {
    const surveyor = new Surveyor(survey);
    take(surveyor, 5, ...TRIANGLE);
    expect(surveyor.anchors).toBeUndefined();
    take(surveyor, 200, ["tag", "a", 2]);
    expect(surveyor.anchors.b).toEqual(near([4, 0, 1], 1e-6));
  });
});
