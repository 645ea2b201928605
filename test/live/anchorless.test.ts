import { common } from "node-mavlink";
import { conjugate, rotate } from "../../ts/geometry/quaternion";
import { distance } from "../../ts/geometry/vector";
import { bareFlight } from "../sensors/rig";
import { EPOCH, startBoard, until } from "./board";
import { near } from "./flight";
import { mockRosbridge } from "./rosbridge";
import { ARDUPILOT, PX4, wiredBoard } from "./wire";

const flight = bareFlight("room", { duration: 25 });
const inOrder = (...lists) => lists.flat().sort((a, b) => a.time - b.time);
const withFixes = { ...flight.keys, fixes: { tags: { sigma: 0.05 } }, unknownDelay: 0 };
const steady = inOrder(flight.of("imu", "odometry"), flight.fixes(5, 0.05));

test.each([
  ["an IMU", ["imu", "odometry"]],
  ["no IMU", ["odometry"]],
])("with %s, fixes that are slow and unevenly late keep the autopilot's poses coming", async (_, types) => {
  const board = await wiredBoard({ ...withFixes, imu: types.includes("imu") ? withFixes.imu : undefined });
  board.beat(PX4);
  const fixes = flight.fixes(1, 0.05).map((fix, index) => {
    const late = index < 8 ? 0.9 : [0.05, 0.3, 0.1, 0.8][index % 4];
    return { ...fix, late, time: fix.time + late };
  });
  const deliver = ({ late = 0, ...sample }) => board.session.accept({ ...sample, time: sample.time - late });
  await board.play(inOrder(flight.of(...types), fixes), 25, { deliver });
  const { worst, longestGap } = board.judge(flight.truth, 15);
  expect(worst).toBeLessThan(0.4);
  expect(longestGap).toBeLessThan(0.11);
  expect(board.all("ODOMETRY").at(-1).frameId).toBe(1);
  expect(board.statuses.filter(({ fixes }) => fixes.tags.health === "silent")).toEqual([]);
  expect(board.warnings.filter((warning) => warning.includes("stepped"))).toEqual([]);
});

test("a dead-reckoned pose goes in frame 20 however far it has drifted, until the motion is unknown", async () => {
  const board = await wiredBoard({ ...flight.keys, mavlink: { frame: "ned", origin: [50, 0, 0] } });
  board.beat(PX4);
  // As after a long way.
  const takeEstimate = board.session.takeEstimate.bind(board.session);
  board.session.takeEstimate = (given) => takeEstimate({ ...given, covariance: given.covariance.with(0, 100) });
  await board.play(flight.of("imu", "odometry"), 10);
  const sent = board.all("ODOMETRY", 5);
  expect(sent.length).toBeGreaterThan(190);
  expect(sent.filter(({ frameId, y }) => frameId !== 20 || Math.abs(y) > 20)).toEqual([]);
  expect(sent.at(-1).poseCovariance[6]).toBeGreaterThan(99);
  await board.play(flight.of("imu"), 25);
  expect(board.all("ODOMETRY", 22)).toEqual([]);
});

test("no pose of a solver that has not reached the reset goes out", async () => {
  const board = await wiredBoard(withFixes, { rate: "imu" });
  await board.play(steady, 8);
  const { solver } = board.session;
  let command;
  board.session.solver = { add: solver.add, command: (given) => (command = given), finish() {} };
  const before = [board.estimates.length, board.all("ODOMETRY").length];
  expect(before[1]).toBeGreaterThan(0);
  board.session.command({ type: "reset" });
  await board.play(steady, 9);
  expect([board.estimates.length, board.all("ODOMETRY").length]).toEqual(before);
  (board.session.solver = solver).command(command);
  await board.play(steady, 16);
  expect(new Set(board.estimates.slice(before[0]).map(({ resets }) => resets))).toEqual(new Set([1]));
});

test("an IMU that is out of use carries no pose, and its silence is no fault", async () => {
  const board = await startBoard(withFixes, { rate: "imu" });
  await board.play(steady, 8);
  board.session.command({ type: "enable", name: "imu", isOn: false });
  const wild = steady.map((sample) => (sample.type === "imu" ? { ...sample, accel: [150, 0, 0] } : sample));
  await board.play(wild, 10);
  await board.play(inOrder(flight.of("odometry"), flight.fixes(5, 0.05)), 12);
  const since = board.estimates.filter(({ time }) => time > EPOCH + 8.2);
  expect(since.length).toBeGreaterThan(50);
  for (const { time, position } of since)
    expect(distance(position, flight.truth(time - EPOCH).position)).toBeLessThan(0.3);
  expect(board.session.status.waitingFor.join()).not.toMatch(/IMU/);
});

test("over rosbridge a dead-reckoned pose is not in the map, and /initialpose resets once", async () => {
  const mock = await mockRosbridge(1);
  mock.topics.add("/initialpose");
  const commands = [];
  const record = (input) => input.type === "reset" && commands.push(input);
  const inputs = ["-", `ws://127.0.0.1:${mock.port}`];
  const board = await startBoard({ ...flight.keys, ros: { tf: true, initialPose: true } }, { inputs, record });
  mock.now = () => EPOCH + board.time.now;
  await until(() => mock.operations.includes("subscribe /initialpose"));
  await board.play(flight.of("imu", "odometry"), 5, { settle: mock.settle });
  const parents = mock.published.map(
    ({ topic, header, transforms }) => `${topic} ${(header ?? transforms[0].header).frame_id}`,
  );
  expect(new Set(parents)).toEqual(new Set(["/viral_fusion/odometry local", "/tf local"]));
  const pose = { position: { x: 3, y: 4, z: 0 }, orientation: { x: 0, y: 0, z: Math.sin(0.5), w: Math.cos(0.5) } };
  for (const frame_id of ["camera", "/map"])
    mock.publish("/initialpose", { header: { frame_id, stamp: mock.stamp(EPOCH) }, pose: { pose, covariance: [] } });
  await mock.settle();
  expect(commands).toEqual([{ type: "reset", position: [3, 4, 0], heading: expect.closeTo(1, 9) }]);
  expect(board.warnings.at(-1)).toMatch(/\/initialpose: it is in "camera"/);
  expect(mock.operations.filter((operation) => operation === "subscribe /initialpose")).toHaveLength(1);
  await board.session.finish();
  await mock.close();
});

describe("the autopilot's compass and flow", () => {
  async function listening(autopilot) {
    const heard = [];
    const keys = { imu: {}, compass: {}, velocity: { flow: {} } };
    const board = await wiredBoard(keys, { takes: ["imu", "compass", "velocity"], record: (one) => heard.push(one) });
    board.beat(autopilot);
    await board.play([], 1);
    const us = () => BigInt(Math.round(board.time.now * 1e6));
    const imu = (fields) => board.send(common.HighresImu, { timeUsec: us(), zacc: -9.81, ...fields });
    const asked = board.all("COMMAND_LONG").map(({ _param1 }) => _param1);
    return { ...board, us, imu, asked, of: (type) => heard.filter((sample) => sample.type === type) };
  }

  /** The angles by which a point 2 m below moves in the view, for a vehicle that moves and turns in FRD. */
  function viewOf([forward, right], [roll, pitch]) {
    const turned = { w: 1, x: roll / 2, y: pitch / 2, z: 0 };
    const [x, y, z] = rotate(conjugate(turned), [-forward, -right, 2]);
    // By the definition, a right-handed turn about an axis is a positive flow about it.
    return [y / z, -x / z];
  }

  test("only a new field is taken, in the body's axes", async () => {
    const board = await listening(PX4);
    for (const [xmag, fieldsUpdated] of [
      [0.25, 0x1ff],
      [0.25, 0x1ff],
      [0.5, 0x3f],
      [0.75, 0x1ff],
    ]) {
      board.imu({ xmag, ymag: 0.125, zmag: 0.5, fieldsUpdated });
      await board.play([], board.time.now + 0.1);
    }
    expect(board.of("compass").map(({ field }) => field)).toEqual(
      [0.25, 0.75].map((x) => near([x, -0.125, -0.5], 1e-9)),
    );
  });

  test("PX4's flow is a velocity, less the turn", async () => {
    const board = await listening(PX4);
    const [integratedX, integratedY] = viewOf([0.02, 0.01], [0.004, -0.006]);
    const flow = { timeUsec: board.us(), integrationTimeUs: 20_000, integratedX, integratedY, distance: 2 };
    for (const quality of [0, 200])
      board.send(common.OpticalFlowRad, { ...flow, integratedXgyro: 0.004, integratedYgyro: -0.006, quality });
    expect(board.asked).toContain(common.OpticalFlowRad.MSG_ID);
    const [sample, ...others] = board.of("velocity");
    expect(others).toEqual([]);
    expect(sample.time).toBeCloseTo(EPOCH + board.time.now - 0.01, 3);
    expect(sample.velocity).toEqual([expect.closeTo(1, 2), expect.closeTo(-0.5, 2), NaN]);
  });

  test("ArduPilot's flow is scaled by the rangefinder, and not by its own height", async () => {
    const board = await listening(ARDUPILOT);
    const [flowCompMX, flowCompMY] = viewOf([0.02, 0.01], [0, 0]).map((angle) => angle / 0.02);
    const flow = { timeUsec: board.us() / 1000n, flowCompMX, flowCompMY, groundDistance: 9, quality: 200 };
    board.imu();
    board.send(common.OpticalFlow, flow);
    expect(board.warnings.at(-1)).toMatch(/^flow with no distance/);
    const timeBootMs = Math.round(board.time.now * 1000);
    board.send(common.DistanceSensor, { timeBootMs, maxDistance: 800, currentDistance: 200, orientation: 25 });
    board.send(common.OpticalFlow, flow);
    expect(board.asked).toEqual(expect.arrayContaining([common.OpticalFlow.MSG_ID, common.DistanceSensor.MSG_ID]));
    expect(board.of("velocity").map(({ velocity }) => velocity)).toEqual([
      [expect.closeTo(1, 2), expect.closeTo(-0.5, 2), NaN],
    ]);
  });
});
