import { createEstimator } from "../../ts/estimator/create";
import { lineOf } from "../../ts/flight/lines";
import { loadRecorded } from "../../ts/flight/recorded";
import { memorySource } from "../../ts/formats/source";
import { add, distance } from "../../ts/geometry/vector";
import { SigmaLimits } from "../../ts/live/mavlink/limits";
import { rowReader } from "../../ts/sensors/tools/rows";
import { feed, simulate } from "../../ts/simulation/simulate";
import { EPOCH } from "./board";
import { near } from "./flight";
import { ARDUPILOT, PX4, wiredBoard } from "./wire";

const room = simulate("room", { duration: 16, odometry: {} });
const samples = [...room.samples()].filter(({ type }) => type !== "odometry");
const keys = { ...room.config, odometry: undefined };
const CRITICAL = 5;
const through = (board, change) => ({
  deliver(given) {
    const sample = change(given);
    if (sample) board.session.accept(sample);
  },
});

describe("the autopilot's IMU fails over", () => {
  const [GYRO_STEP, ACCEL_STEP] = [
    [0.02, -0.015, 0.01],
    [0.2, -0.15, 0.25],
  ];

  test("the new one is followed within 0.2 s, its biases are learned, and a replay does the same", async () => {
    const recorded = [];
    const board = await wiredBoard(keys, { takes: ["imu"], record: (sample) => recorded.push(sample) });
    board.beat(ARDUPILOT);
    function deliver(sample) {
      if (sample.type !== "imu") board.session.accept(sample);
      else if (board.time.now < 6) board.sendImu(sample, 0);
      else board.sendImu({ ...sample, gyro: add(sample.gyro, GYRO_STEP), accel: add(sample.accel, ACCEL_STEP) }, 1);
    }
    await board.play(samples, 6, { deliver });
    const before = board.estimates.at(-1);
    await board.play(samples, 10, { deliver });
    const after = board.estimates.at(-1);
    expect(recorded.find(({ device }) => device).time - EPOCH).toBeLessThan(6.2);
    expect(after.gyroBias.slice(0, 2)).toEqual(near(add(before.gyroBias, GYRO_STEP).slice(0, 2), 0.004));
    expect(after.accelBias[2]).toBeCloseTo(before.accelBias[2] + ACCEL_STEP[2], 1);
    expect(board.judge(room.truth, 6).worst).toBeLessThan(0.2);
    expect(board.judge(room.truth, 6).longestGap).toBeLessThan(0.2);
    expect(board.session.status.dropped["spare IMU"]).toBeGreaterThan(0);
    expect(board.warnings).toContainEqual(expect.stringContaining("from IMU 0 to 1"));

    const lines = [JSON.stringify({ type: "flight", ...keys }), ...recorded.map(lineOf), ""];
    const flight = await loadRecorded(memorySource("a.jsonl", lines.join("\n")), () => {});
    const replayed = [];
    for (const { kind, stream } of flight.streams) {
      const read = rowReader(kind, "", stream);
      for await (const { rows } of stream.batches())
        for (let at = 0; at < rows.length; at += stream.width)
          replayed.push({ type: kind.type, ...structuredClone(read(rows, at)) });
    }
    const estimator = await createEstimator(flight.config);
    feed(
      estimator,
      replayed.sort((a, b) => a.time - b.time),
    );
    expect(estimator.pose.gyroBias).toEqual(near(after.gyroBias, 1e-4));
  });

  test("two that are sent side by side are no failover", async () => {
    const board = await wiredBoard(keys, { takes: ["imu"] });
    board.beat(ARDUPILOT);
    await board.play(samples, 0.5, {
      deliver: (sample) => sample.gyro && [0, 1].map((id) => board.sendImu(sample, id)),
    });
    await board.session.finish();
    expect(board.session.status).toMatchObject({ imu: { received: 80 }, dropped: { "spare IMU": 100 } });
  });
});

test("a Rover's loop of 50 Hz gives an IMU to steer by, and a faster one is used after a restart", async () => {
  const board = await wiredBoard(keys, { takes: ["imu"], loopHertz: 50 });
  const asked = (from) => board.all("COMMAND_LONG", from).map(({ _param2 }) => 1e6 / _param2);
  board.beat(ARDUPILOT);
  let dueMs = 0;
  function deliver(sample) {
    if (sample.type !== "imu") return board.session.accept(sample);
    const [nowMs, intervalMs] = [Math.round(1000 * board.time.now), board.streams.intervals.get(105)];
    // It sends only as its loop comes round.
    if (!intervalMs || nowMs % 20 !== 0 || nowMs < dueMs) return;
    dueMs = Math.max(dueMs + intervalMs, nowMs);
    board.sendImu(sample, 0);
  }
  await board.play(samples, 6, { deliver });
  expect(asked(0)).toEqual([200, 100, 40]);
  expect(board.session.status.imu.health).toBe("ok");
  expect(board.judge(room.truth, 3).worst).toBeLessThan(0.2);
  expect(board.judge(room.truth, 3).longestGap).toBeLessThan(0.1);
  expect(board.warnings.filter((warning) => !warning.includes("has no attitude"))).toEqual([]);

  Object.assign(board.streams, { loopHertz: 400, bootedAt: 6 });
  await board.play([], 6.5);
  expect([asked(6), board.streams.intervals.get(105)]).toEqual([[200], 5]);
});

describe("clocks", () => {
  test("an IMU that reboots onto its own clock is done without, and then taken back", async () => {
    const board = await wiredBoard(keys);
    const rebooted = through(board, (sample) => {
      const seconds = sample.time - EPOCH;
      return sample.type !== "imu" || seconds < 4 ? sample : seconds >= 4.7 && { ...sample, time: seconds - 4.5 };
    });
    await board.play(samples, 4.7, rebooted);
    expect(board.session.status.imu.health).toBe("silent");
    await board.play(samples, 7, rebooted);
    expect(board.session.status).toMatchObject({ phase: "tracking", resets: 0, imu: { health: "ok" } });
    expect(board.judge(room.truth, 4).longestGap).toBeLessThan(0.25);
    expect(board.judge(room.truth, 4).worst).toBeLessThan(0.3);
    expect(board.warnings).toEqual([
      expect.stringContaining("has no attitude"),
      expect.stringContaining("imu: the stamps stepped back"),
    ]);
  });

  test.each([
    ["are 0.5 s behind", () => -0.5, 0, /0\.50 s behind the board's clock/],
    ["step back by 0.4 s", (now) => (now < 4 ? 0 : -0.4), 0, /stepped back by 0\.40 s/],
    ["step back with the board's clock", (now) => (now < 4 ? 0 : -0.4), -0.4, /stepped back by 0\.40 s/],
    ["stay while the board's clock steps on", () => 0, 0.4, /0\.40 s behind the board's clock/],
  ])("stamps that %s are absorbed and named", async (_, shift, boardStep, warning) => {
    const board = await wiredBoard(keys);
    const shifted = through(board, (sample) => ({ ...sample, time: sample.time + shift(board.time.now) }));
    await board.play(samples, 4, shifted);
    board.time.epoch += boardStep;
    await board.play(samples, 5.5, shifted);
    const { worst, longestGap } = board.judge(room.truth, 4);
    expect(worst).toBeLessThan(0.3);
    expect(longestGap).toBeLessThan(0.3);
    const { timeUsec, now, resetCounter } = board.all("ODOMETRY").at(-1);
    expect([Number(timeUsec) / 1e6 - board.time.epoch, resetCounter]).toEqual(near([now, 0], 0.01));
    expect(board.warnings).toContainEqual(expect.stringMatching(warning));
  });
});

describe("with an IMU alone", () => {
  const silent = () => (sample) => sample.type === "imu" && sample;
  function frozen() {
    const held = {};
    return (sample) =>
      sample.type === "imu" ? sample : { ...(held[sample.antenna + sample.anchor] ??= sample), time: sample.time };
  }

  test.each([
    [2, "the anchors go off", silent, {}, "bound is over 2 m"],
    [2, "the radio freezes", frozen, {}, "bound is over 2 m"],
    [1, "the radio freezes, with maxDrift", frozen, { maxDrift: 0.3 }, "a drift of over 0.3 m"],
  ])("the poses stop within %d m when %s, and come back", async (metres, _, fault, mavlink, reason) => {
    const board = await wiredBoard({ ...keys, mavlink });
    await board.play(samples, 5);
    await board.play(samples, 13, through(board, fault()));
    const { worst, lastAt } = board.judge(room.truth, 5);
    expect(worst).toBeLessThan(metres);
    expect(lastAt).toBeLessThan(10);
    expect(board.all("HEARTBEAT", lastAt).map(({ systemStatus }) => systemStatus)).toEqual(
      expect.arrayContaining([CRITICAL]),
    );
    expect(board.warnings).toContainEqual(expect.stringContaining(reason));
    await board.play(samples, 16);
    expect(board.judge(room.truth, 15).longestGap).toBeLessThan(0.05);
    expect(board.judge(room.truth, 13).worst).toBeLessThan(1);
  });

  test.each([
    [{ maxSigma: 0.2 }, 0.2],
    [{ maxDrift: 0.3 }, 0.3],
  ])("with the limits %j, the last sigma that is sent is %d m", async (mavlink, sigma) => {
    const board = await wiredBoard({ ...keys, mavlink });
    await board.play(samples, 3);
    await board.play(samples, 8, through(board, silent()));
    const { poseCovariance } = board.all("ODOMETRY").at(-1);
    expect(Math.sqrt(poseCovariance[0] + poseCovariance[6])).toBeCloseTo(sigma, 1);
  });

  test("a sigma that is wide but steady stops no pose", () => {
    const limits = new SigmaLimits({ maxDrift: 0.3 });
    const at = (now, phase, sigma) =>
      limits.excessOf({ phase, covariance: Array(225).fill(sigma ** 2 / 2) }, now, false);
    const healthy = [at(0, "tracking", 0.1), at(1, "tracking", 0.6), at(60, "tracking", 0.6), at(61, "degraded", 0.65)];
    expect(healthy).toEqual(Array(4).fill(undefined));
    expect(at(62, "degraded", 0.7)).toContain("maxDrift");
  });
});

test.each([
  [undefined, false],
  [100, true],
])("a height that may be its mirror image, with alertLimit.vertical %s, is sent: %s", async (vertical, isSent) => {
  const anchors = { a: [3, 3, 3], b: [3, -3, 3], c: [-3, -3, 3], d: [-3, 3, 3] };
  const board = await wiredBoard({
    anchors,
    antennas: { tag: [0, 0, 0] },
    alertLimit: { vertical },
  });
  const ranges = Array.from({ length: 500 }, (_, tick) => {
    const [anchor, at] = Object.entries(anchors)[tick % 4];
    const range = distance(at, [0.5, 0, 0.8]) + 0.02 * Math.sin(tick * tick);
    return { type: "range", time: tick / 100, antenna: "tag", anchor, range };
  });
  await board.play(ranges, 5);
  expect(board.session.status).toMatchObject({ phase: "degraded", side: "undecided" });
  expect(board.all("ODOMETRY").length > 0).toBe(isSent);
  expect(board.warnings[0]).toContain(isSent ? "has no attitude" : "the vertical bound is over 2 m");
});

test.each([
  [ARDUPILOT, 100, 0.04],
  [ARDUPILOT, 20, 4],
  [PX4, 100, 4],
])(
  "autopilot %d, with alertLimit.vertical %d, is given %d for a height's variance of 4",
  async (kind, vertical, sent) => {
    const board = await wiredBoard({ ...keys, alertLimit: { vertical } });
    board.beat(kind);
    await board.play(samples, 1.5);
    const { estimate, boardTime } = board.poses.at(-1);
    const covariance = estimate.covariance.with(0, 0.01).with(16, 0.04).with(32, 4);
    board.time.now += 0.1;
    board.session.links.at(-1).pose({ estimate: { ...estimate, covariance }, rateVariance: 0 }, boardTime);
    const { poseCovariance } = board.all("ODOMETRY").at(-1);
    expect([0, 6, 11].map((index) => poseCovariance[index])).toEqual(near([0.04, 0.01, sent], 1e-6));
  },
);

describe("the frame", () => {
  test.each([
    [PX4, undefined, 1],
    [ARDUPILOT, undefined, 20],
    [PX4, "frd", 20],
    [ARDUPILOT, "ned", 20],
  ])("for autopilot %d, with %s forced, is %d", async (kind, frame, expected) => {
    const board = await wiredBoard({ ...keys, mavlink: { frame } });
    board.beat(kind);
    await board.play(samples, 2);
    expect(new Set(board.all("ODOMETRY").map(({ frameId }) => frameId))).toEqual(new Set([expected]));
    expect(board.warnings.some((warning) => warning.includes("ArduPilot drops poses in ned"))).toBe(frame === "ned");
  });

  test("changes only after a pause, if PX4 is heard late", async () => {
    const board = await wiredBoard(keys);
    await board.play(samples, 2);
    board.beat(PX4);
    await board.play(samples, 3.2);
    expect(board.all("ODOMETRY", 2)[0]).toMatchObject({ frameId: 1, now: expect.closeTo(3, 1) });
  });
});

test.each([
  [undefined, [500_000, 5_400_000, 0]],
  [
    [500_010, 5_399_990, 2],
    [500_010, 5_399_990, 2],
  ],
])("anchors in UTM, with the origin given as %j, are sent about a stated one", async (given, origin) => {
  const site = [500_012.3, 5_400_021.7, 0];
  const anchors = Object.fromEntries(Object.entries(keys.anchors).map(([id, at]) => [id, add(at, site)]));
  const board = await wiredBoard({ ...keys, anchors, mavlink: { origin: given } });
  await board.play(samples, 3);
  const truth = (time) => ({ position: add(room.truth(time).position, site).map((part, axis) => part - origin[axis]) });
  const { x, now } = board.all("ODOMETRY").at(-1);
  expect(x).toBeCloseTo(board.poses.find((pose) => pose.now === now).estimate.position[1] - origin[1], 4);
  expect(board.judge(truth, 2).worst).toBeLessThan(0.15);
  expect(board.warnings).toEqual(given ? [] : [expect.stringContaining("origin is at [500000, 5400000, 0]")]);
});

test("a pose in an odometry's frame is sent about no anchor's origin, and not as if it knew north", async () => {
  const flight = simulate("room", { duration: 3 });
  const anchors = { 100: [500_000, 5_400_000, 3], 101: [500_006, 5_400_000, 1], 102: "unknown", 103: "unknown" };
  const board = await wiredBoard({ ...flight.config, anchors });
  board.beat(PX4);
  await board.play([...flight.samples()], 2);
  const { x, y, frameId } = board.all("ODOMETRY").at(-1);
  expect([Math.hypot(x, y) < 20, frameId]).toEqual([true, 20]);
});

describe("at rest with one antenna", () => {
  const [position, heading] = [[1, -0.5, 1], 2];
  const still = Array.from({ length: 400 }, (_, tick) => {
    const [time, jitter] = [tick / 100, Math.sin(tick * tick)];
    const [anchor, at] = Object.entries(keys.anchors)[tick % 4];
    const range = Math.hypot(...position.map((part, axis) => part - at[axis])) + 0.02 * jitter;
    return [
      { type: "imu", time, gyro: [0, 0, 0.001 * jitter], accel: [0.01 * jitter, 0, 9.81] },
      { type: "range", time, antenna: "tag", anchor, range },
    ];
  }).flat();

  async function lastSent(start) {
    const board = await wiredBoard({ anchors: keys.anchors, antennas: { tag: [0, 0, 0] }, imu: {}, start });
    await board.play(still, 4);
    expect(board.judge(() => ({ position }), 3)).toMatchObject({
      worst: expect.closeTo(0, 0.5),
      lastAt: expect.closeTo(4, 1),
    });
    const { q, poseCovariance, quality } = board.all("ODOMETRY").at(-1);
    const sent = { yaw: 2 * Math.atan2(q[3], q[0]), yawSigma: Math.sqrt(poseCovariance[20]), quality };
    return sent;
  }

  test("the position is sent for use with a compass, and the yaw is marked as unknown", async () => {
    const { yaw, yawSigma, quality } = await lastSent(undefined);
    expect(yaw).toBeNaN();
    expect(yawSigma).toBeGreaterThan(0.7);
    expect(quality).toBe(50);
  });

  test("start.heading gives the yaw", async () => {
    expect((await lastSent({ heading })).yaw).toBeCloseTo(Math.PI / 2 - heading, 1);
  });
});
