import { common } from "node-mavlink";
import { mockAutopilot } from "./autopilot";
import { EPOCH, startBoard } from "./board";
import { BODIES, eastUpLeft, LEGS, near } from "./flight";

const { MavFrame, MavEstimatorType } = common;
const [ACTIVE, CRITICAL] = [4, 5];
let mock, board;
afterEach(async () => {
  await board.session.finish();
  await mock.close();
});

async function start(keys, inputs = ["-"]) {
  mock = await mockAutopilot();
  board = await startBoard(keys, { inputs, mavlink: mock.url });
  // The mock learns where to send from the first heartbeat.
  board.time.now = -1;
  board.session.tick();
  board.time.now = 0;
}

const secondsOf = (message) => Number(message.timeUsec) / 1e6 - EPOCH;
function sentAt(seconds) {
  const sent = mock.all("ODOMETRY").find((message) => secondsOf(message) >= seconds);
  expect(secondsOf(sent)).toBeLessThan(seconds + 0.04);
  const [w, x, y, z] = sent.q;
  return {
    position: [sent.x, sent.y, sent.z],
    velocity: [sent.vx, sent.vy, sent.vz],
    rate: [sent.rollspeed, sent.pitchspeed, sent.yawspeed],
    rollPitchYaw: [
      Math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y)),
      Math.asin(2 * (w * y - z * x)),
      Math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)),
    ],
  };
}

/** In north, east and down; and in forward, right and down. */
function expectEastUpLeft() {
  const expected = (position, velocity, yaw, yawRate) => ({
    position: near(position, 0.08),
    velocity: near(velocity, 0.1),
    rate: near([0, 0, yawRate], 0.05),
    rollPitchYaw: near([0, 0, yaw], 0.08),
  });
  expect(sentAt(LEGS.east + 1.5)).toEqual(expected([0.5, -0.25, -1], [1, 0, 0], Math.PI / 2, 0));
  expect(sentAt(LEGS.up + 1.5)).toEqual(expected([0.5, 0.5, -1.45], [0, 0, -0.6], Math.PI / 2, 0));
  expect(sentAt(LEGS.turn + 1.5)).toEqual(expected([0.5, 0.5, -1.9], [0, 0, 0], Math.PI / 4, -Math.PI / 3));
  expect(sentAt(LEGS.turn + 3.2)).toEqual(expected([0.5, 0.5, -1.9], [0, 0, 0], 0, 0));
}

test.each(Object.keys(BODIES))("a body given as %s flies east, up and to the left", async (kind) => {
  const { keys, samples } = eastUpLeft(BODIES[kind].fluFromBody);
  await start({ ...keys, body: BODIES[kind].body });
  await board.play(samples, LEGS.end, { settle: mock.timesync });
  expectEastUpLeft();

  const sent = mock.all("ODOMETRY");
  expect(sent.at(-1)).toMatchObject({
    header: { magic: 0xfd, compid: 197 },
    frameId: MavFrame.LOCAL_FRD,
    childFrameId: MavFrame.BODY_FRD,
    estimatorType: MavEstimatorType.VIO,
    resetCounter: board.estimates.at(-1).resets,
    quality: 100,
  });
  const gaps = sent.slice(1).map((message, index) => secondsOf(message) - secondsOf(sent[index]));
  expect(Math.min(...gaps)).toBeGreaterThan(1 / 51);
  expect(Math.max(...gaps)).toBeLessThan(1 / 30);
  expect(mock.all("HEARTBEAT").length).toBeGreaterThanOrEqual(10);
  expect(mock.all("HEARTBEAT").at(-1)).toMatchObject({ type: 18, autopilot: 8, systemStatus: ACTIVE });
  expect(mock.splitter.invalidPackages).toBe(0);
  expect(mock.all("COMMAND_LONG")).toEqual([]);
});

test("silence stops the poses and is told, a backlog is not sent, and fresh samples bring them back", async () => {
  const { keys, samples } = eastUpLeft();
  await start({ ...keys, body: "flu" });
  const settle = mock.timesync;
  await board.play(samples, 4, { settle });
  const count = mock.all("ODOMETRY").length;
  const backlog = [];
  await board.play(samples, 5, { settle, deliver: (sample) => backlog.push(sample) });
  expect(mock.all("HEARTBEAT").at(-1).systemStatus).toBe(CRITICAL);
  for (const sample of backlog.filter(({ time }) => time < EPOCH + 4.7)) board.session.accept(sample);
  await settle();
  expect(mock.all("ODOMETRY")).toHaveLength(count);
  await board.play(samples, LEGS.end, { settle });
  expect(mock.all("HEARTBEAT").at(-1).systemStatus).toBe(ACTIVE);
  expectEastUpLeft();
});

test("a clock that restarts raises the reset counter, and the stamps stay on the board's clock", async () => {
  const { keys, samples } = eastUpLeft();
  await start({ ...keys, body: "flu" });
  const shifted = (seconds) => ({
    settle: mock.timesync,
    deliver: (sample) => board.session.accept({ ...sample, time: sample.time - EPOCH + seconds }),
  });
  await board.play(samples, 4, shifted(500));
  const before = mock.all("ODOMETRY").at(-1);
  expect(secondsOf(before)).toBeCloseTo(4, 1);
  await board.play(samples, 8, shifted(0));
  const after = mock.all("ODOMETRY").at(-1);
  expect(after.resetCounter).toBeGreaterThan(before.resetCounter);
  expect(secondsOf(after)).toBeCloseTo(8, 1);
  expect(await mock.timesync()).toMatchObject({
    tc1: BigInt(EPOCH + 8) * 10n ** 9n,
    targetSystem: 7,
    targetComponent: 1,
  });
});

test("an autopilot that goes away is found again", async () => {
  const { keys, samples } = eastUpLeft();
  await start({ ...keys, body: "flu" });
  const settle = async () => (await mock.timesync(), mock.beat());
  await board.play(samples, 2, { settle });
  expect(board.session.status.connections).toEqual({ mavlink: "up" });
  await mock.close();
  await board.play(samples, 6, { settle: () => new Promise(setImmediate) });
  expect(board.session.status.connections).toEqual({ mavlink: "down" });
  mock = await mockAutopilot(mock.port);
  await board.play(samples, 6.2);
  await board.play(samples, 7, { settle });
  expect(board.session.status.connections).toEqual({ mavlink: "up" });
  expect(mock.all("ODOMETRY").at(-1).header.sysid).toBe(7);
  expect(sentAt(6.5).position).toEqual(near([0.5, 0.5, -1.45], 0.08));
});

describe("the autopilot's IMU", () => {
  // The mock measures in forward, right and down, whatever the body's axes are.
  const inFrd = eastUpLeft(BODIES.frd.fluFromBody).samples.filter(({ type }) => type === "imu");

  function flyWith(kind, bootedAt) {
    const { keys, samples } = eastUpLeft(BODIES[kind].fluFromBody);
    const mixed = [...inFrd, ...samples.filter(({ type }) => type === "range")].sort((a, b) => a.time - b.time);
    const deliver = ({ time, gyro, accel, ...range }) => {
      if (!gyro) return board.session.accept({ time, ...range });
      if (!mock.imuInterval) return;
      const [[xgyro, ygyro, zgyro], [xacc, yacc, zacc]] = [gyro, accel];
      const timeUsec = BigInt(Math.round((time - EPOCH - bootedAt()) * 1e6));
      mock.send(common.HighresImu, { timeUsec, xgyro, ygyro, zgyro, xacc, yacc, zacc });
    };
    const settle = async () => (await mock.timesync(), mock.beat(), mock.timesync());
    return { keys: { ...keys, body: BODIES[kind].body }, fly: (end) => board.play(mixed, end, { deliver, settle }) };
  }

  test.each(Object.keys(BODIES))("is requested, timed and turned into a body given as %s", async (kind) => {
    const { keys, fly } = flyWith(kind, () => -321);
    await start({ ...keys, imu: { mount: { orientation: { w: 0.5, x: 0.5, y: 0.5, z: 0.5 } } } }, ["-", "mavlink"]);
    mock.uptime = () => board.time.now + 321;
    await fly(LEGS.end);
    expect(mock.all("COMMAND_LONG")).toMatchObject([{ targetSystem: 7, targetComponent: 1, _param2: 5000 }]);
    expectEastUpLeft();
    // The samples were taken every 5 ms of the board's time.
    const { time } = board.poses.at(-1).estimate;
    expect(time - EPOCH).toBeCloseTo(LEGS.end - 0.005, 4);
  });

  test("is requested and timed again after the autopilot restarts", async () => {
    let bootedAt = -321;
    const { keys, fly } = flyWith("flu", () => bootedAt);
    await start(keys, ["-", "mavlink"]);
    mock.uptime = () => board.time.now - bootedAt;
    await fly(4.5);
    [bootedAt, mock.imuInterval] = [4, undefined];
    await fly(9.6);
    expect(mock.all("COMMAND_LONG")).toHaveLength(2);
    expect(board.session.status.imu.health).toBe("ok");
    expect(sentAt(9.5).rate).toEqual(near([0, 0, -Math.PI / 3], 0.05));
  });

  test("is not used while no TIMESYNC is answered, and that is said", async () => {
    const { keys, fly } = flyWith("flu", () => -321);
    await start(keys, ["-", "mavlink"]);
    await fly(4);
    expect(board.session.status).toMatchObject({ phase: "waiting", imu: { received: 0 } });
    expect(board.warnings).toEqual([expect.stringContaining("TIMESYNC must make its round trip within 10 ms")]);
  });
});
