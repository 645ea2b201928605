// Clocks that step forward, and links that are always late.
import { createEstimator } from "../../ts/estimator/create";
import { distance } from "../../ts/geometry/vector";
import { LineReader } from "../../ts/live/lines/reader";
import { feed, simulate } from "../../ts/simulation/simulate";
import { EPOCH, startBoard } from "./board";
import { mockRosbridge } from "./rosbridge";
import { ARDUPILOT, wiredBoard } from "./wire";

const room = simulate("room", { duration: 12, odometry: null });
const samples = [...room.samples()];
const sigmaOf = ({ covariance }) => Math.sqrt(covariance[0] + covariance[16] + covariance[32]);
const stampedBy = (board, offset) => ({
  deliver: (sample) => board.session.accept({ ...sample, time: sample.time + offset }),
});
const lateBy = (seconds) => samples.map((sample) => ({ ...sample, time: sample.time + seconds }));

describe("a step forward", () => {
  test.each([
    ["the board", 0.08],
    ["the board", 1],
    ["the board", 86_400],
    ["another machine", 0.15],
    ["another machine", 1.9],
  ])("of the clock of %s by %d s moves no pose, and the estimates are stamped by it", async (whose, step) => {
    const board = await wiredBoard(room.config, { rate: "imu" });
    await board.play(samples, 5);
    if (whose === "the board") board.time.epoch += step;
    await board.play(samples, 7, stampedBy(board, step));
    const errors = board
      .all("ODOMETRY", 5.001)
      .map(({ x, y, z, timeUsec }) =>
        distance([y, x, -z], room.truth(Number(timeUsec) / 1e6 - board.time.epoch).position),
      );
    expect(Math.max(...errors)).toBeLessThan(0.1);
    expect(board.judge(room.truth, 5).longestGap).toBeLessThan(whose === "the board" ? 0.04 : 0.25);
    const { timeUsec, now, resetCounter } = board.all("ODOMETRY").at(-1);
    expect([Number(timeUsec) / 1e6 - board.time.epoch, resetCounter]).toEqual([expect.closeTo(now, 2), 0]);
    expect(board.estimates.at(-1).time - EPOCH - step).toBeCloseTo(7, 1);
    expect(board.warnings).toContainEqual(expect.stringContaining(`forward by ${step.toFixed(2)} s`));
  });

  test("is not in the recording, and a radio that begins after it joins the IMU", async () => {
    const recorded = [];
    const board = await startBoard(room.config, { record: (sample) => recorded.push(sample) });
    await board.play(samples, 2, { deliver: (sample) => sample.gyro && board.session.accept(sample) });
    board.time.epoch += 1;
    await board.play(samples, 4, stampedBy(board, 1));
    const expected = samples.filter(({ gyro, time }) => time < 4 && (gyro || time >= 2));
    expect(recorded.map(({ time }) => time - EPOCH)).toEqual(expected.map(({ time }) => expect.closeTo(time, 4)));
  });

  test.each([0.2, 0.5, 1, 1.9])("of %d s is covered by the sigma where there is no clock to show it", async (step) => {
    const estimator = await createEstimator(room.config);
    const after = [];
    estimator.on("estimate", (estimate) => estimate.time >= 10 + step && after.push(estimate));
    feed(
      estimator,
      samples.map((sample) => ({ ...sample, time: sample.time + (sample.time < 10 ? 0 : step) })),
    );
    const ratios = after.map((each) => distance(each.position, room.truth(each.time - step).position) / sigmaOf(each));
    expect(Math.max(...ratios)).toBeLessThan(2);
    expect(sigmaOf(after.at(-1))).toBeLessThan(0.15);
  });
});

describe("a link that is always late", () => {
  test.each([
    [0.22, true],
    [0.5, false],
  ])("by %d s is seen through TIMESYNC", async (delay, isSent) => {
    const board = await wiredBoard(room.config, { takes: ["imu"] });
    board.beat(ARDUPILOT);
    function deliver(late) {
      const sample = { ...late, time: late.time - delay };
      if (sample.gyro) board.sendImu(sample, 0);
      else board.session.accept(sample);
    }
    await board.play(lateBy(delay), 4, { deliver });
    const ages = board.all("ODOMETRY").map(({ timeUsec, now }) => (EPOCH + now - Number(timeUsec) / 1e6).toFixed(2));
    expect([...new Set(ages)]).toEqual(isSent ? [delay.toFixed(2)] : []);
    expect(board.session.status.waitingFor.includes("a pose that is under 0.25 s old")).toBe(!isSent);
  });

  test("is seen through ROS's clock, wherever that stands", async () => {
    const [mock, AHEAD, DELAY] = [await mockRosbridge(2), 1000, 0.15];
    const keys = { ...room.config, ranges: { topic: "/uwb" } };
    const board = await startBoard(keys, { inputs: [`ws://127.0.0.1:${mock.port}`, "-"] });
    mock.now = () => board.clock.board() + AHEAD;
    const settle = async () => Math.round(100 * board.time.now) % 10 === 0 && (await mock.settle(), mock.settle());
    await mock.settle();
    await board.play(lateBy(DELAY), 3, { ...stampedBy(board, AHEAD - DELAY), settle });
    await board.session.finish();
    await mock.close();
    const { now, boardTime } = board.poses.at(-1);
    expect(EPOCH + now - boardTime).toBeCloseTo(DELAY, 2);
  });

  /** The variance along the velocity that is sent, over that of samples whose age is known, as a delay. */
  async function delayAllowed(keys, deliverTo) {
    const [known, board] = [await wiredBoard(room.config), await wiredBoard({ ...room.config, ...keys })];
    await known.play(samples, 3);
    await board.play(samples, 3, deliverTo(board));
    const [plain, sent] = [known, board].map((each) => each.all("ODOMETRY").at(-1));
    const { estimate, undelayed } = board.poses.at(-1);
    expect(estimate.protection.horizontal).toBeGreaterThan(undelayed.protection.horizontal);
    const variance = ({ poseCovariance }) => poseCovariance[0] + poseCovariance[6] + poseCovariance[11];
    return Math.sqrt(Math.abs(variance(sent) - variance(plain))) / Math.hypot(sent.vx, sent.vy, sent.vz);
  }
  function unstamped(board) {
    const reader = new LineReader("input", board.session, board.clock);
    return { deliver: (sample) => reader.push(Buffer.from(`${JSON.stringify({ ...sample, time: undefined })}\n`)) };
  }
  const onUptime = (board) => stampedBy(board, -EPOCH);

  test.each([
    ["stamps of an uptime", {}, 0.1, onUptime],
    ["no stamps", {}, 0.1, unstamped],
    ["stamps that trail the board's", {}, 0.5, (board) => stampedBy(board, -0.5)],
    ["stamps of an uptime", { unknownDelay: 0.3, mavlink: { maxDrift: 0.05 } }, 0.3, onUptime],
  ])("with %s and %j is allowed for as %d s", async (_, keys, seconds, deliverTo) => {
    expect(await delayAllowed(keys, deliverTo)).toBeCloseTo(seconds, 1.5);
  });
});
