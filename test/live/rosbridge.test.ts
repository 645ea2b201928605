import fc from "fast-check";
import { simulate } from "../../ts/simulation/simulate";
import { EPOCH, startBoard, until } from "./board";
import { eastUpLeft, LEGS, near } from "./flight";
import { mockRosbridge } from "./rosbridge";

const xyz = ([x, y, z]) => ({ x, y, z });
const list = ({ x, y, z }) => [x, y, z];

let mock, board;
afterEach(async () => {
  await board.session.finish();
  await mock.close();
});

async function start(version, keys) {
  mock = await mockRosbridge(version);
  board = await startBoard(keys, { inputs: [`ws://127.0.0.1:${mock.port}`] });
  await mock.settle();
}

function deliver({ type, time, gyro, accel, antenna, anchor, range, position, orientation }) {
  const header = { stamp: mock.stamp(time), frame_id: "" };
  if (type === "imu") mock.publish("/imu", { header, angular_velocity: xyz(gyro), linear_acceleration: xyz(accel) });
  else if (type === "range") mock.publish("/uwb", { header, tag: antenna, beacon: Number(anchor), mm: 1000 * range });
  else mock.publish("/vio", { header, pose: { pose: { position: xyz(position), orientation } } });
}

const withTopics = (keys) => ({
  ...keys,
  imu: { ...keys.imu, file: "absent.bag", topic: "/imu" },
  ranges: { ...keys.ranges, topic: "uwb", fields: { antenna: "tag", anchor: "beacon", range: "mm" }, unit: "mm" },
});
const fly = (samples, end) => board.play(samples, end, { deliver, settle: () => mock.settle() });
const idle = (end) => board.play([], end, { settle: () => new Promise(setImmediate) });

test.each([1, 2])("ROS %i topics go in, and the odometry comes back", async (version) => {
  const { keys, samples } = eastUpLeft();
  await start(version, withTopics(keys));
  await fly(samples, LEGS.end);
  expect(mock.advertised).toEqual([{ topic: "/viral_fusion/odometry", type: "nav_msgs/Odometry" }]);
  expect(Object.keys(mock.published[0].header.stamp)).toEqual(version === 1 ? ["secs", "nsecs"] : ["sec", "nanosec"]);
  const sentAt = (seconds) =>
    mock.published.find(({ header }) => {
      const [whole, nanos] = Object.values(header.stamp);
      return Math.abs(whole - EPOCH + nanos / 1e9 - seconds) < 1e-5;
    });
  const [east, up, turn] = [LEGS.east, LEGS.up, LEGS.turn].map((seconds) => sentAt(seconds + 1.5));
  expect(east).toMatchObject({
    topic: "/viral_fusion/odometry",
    header: { frame_id: "map" },
    child_frame_id: "base_link",
  });
  expect(list(east.pose.pose.position)).toEqual(near([-0.25, 0.5, 1], 0.08));
  expect(list(east.twist.twist.linear)).toEqual(near([1, 0, 0], 0.1));
  expect(list(up.twist.twist.linear)).toEqual(near([0, 0, 0.6], 0.1));
  expect(list(turn.twist.twist.angular)).toEqual(near([0, 0, Math.PI / 3], 0.05));
  expect(2 * Math.atan(turn.pose.pose.orientation.z / turn.pose.pose.orientation.w)).toBeCloseTo(Math.PI / 4, 1);
  const { covariance } = board.estimates.find(({ time }) => Math.abs(time - EPOCH - LEGS.turn - 1.5) < 1e-3);
  const corner = covariance.filter((_, index) => index < 90 && index % 15 < 6);
  expect(turn.pose.covariance).toEqual(near(corner, 1e-12));
  expect(turn.twist.covariance).toHaveLength(36);
});

test("a late topic is asked for again, and a lost connection is made again", async () => {
  const simulation = simulate("room", { duration: 12 });
  const samples = [...simulation.samples()];
  await start(2, { ...withTopics(simulation.config), odometry: { vio: { topic: "/late" } } });
  const publish = mock.publish;
  mock.publish = (topic, msg) => publish(topic === "/vio" ? "/late" : topic, msg);
  await fly(samples, 2);
  expect(board.session.status.odometry.vio.received).toBe(0);
  mock.topics.add("/late");
  await fly(samples, 5);
  expect(board.session.status).toMatchObject({ phase: "tracking", odometry: { vio: { health: "ok" } } });

  await mock.close();
  await until(() => (board.session.tick(), board.session.status.connections.rosbridge === "down"));
  await idle(6);
  expect(board.session.status.phase).toBe("lost");
  await until(() => !board.session.links.at(-1).socket);
  mock = await mockRosbridge(2, mock.port);
  await idle(8);
  await mock.settle();
  await fly(samples, 12);
  expect(board.session.status.connections).toEqual({ rosbridge: "up" });
  expect(list(mock.published.at(-1).pose.pose.position)).toEqual(near(simulation.truth(11.9).position, 0.2));
});

test("it backs off from a server that hangs up, and gives up on one that goes quiet", async () => {
  await start(2, withTopics(eastUpLeft().keys));
  const isDown = () => (board.session.tick(), board.session.status.connections.rosbridge === "down");
  const bridge = board.session.links.at(-1);
  await mock.close();
  await until(isDown);
  const tries = [];
  for (; board.time.now < 12; board.time.now += 0.05) {
    board.session.tick();
    if (bridge.socket) tries.push(board.time.now);
    await until(() => !bridge.socket);
  }
  const waits = tries.slice(1).map((time, index) => time - tries[index]);
  expect(waits).toEqual(near([0.2, 0.4, 0.8, 1.6, 3, 3], 0.06));

  mock = await mockRosbridge(2, mock.port);
  board.time.now += 3;
  board.session.tick();
  await mock.settle();
  expect(isDown()).toBe(false);
  mock.client.pause();
  board.time.now += 3.1;
  await until(isDown);
});

test("a list of ranges with no header takes the time of its receipt, and null counts as invalid", async () => {
  const { anchors } = eastUpLeft().keys;
  await start(1, { anchors, antennas: { tag: [0, 0, 0] }, ranges: { topic: "/uwb" } });
  const accepted = jest.spyOn(board.session.solver, "add");
  board.time.now = 3;
  mock.publish("/uwb", { id: 0, nodes: [] });
  mock.publish("/uwb", {
    id: 0,
    nodes: [
      { id: 100, dis: 4 },
      { id: 101, dis: null },
    ],
  });
  await mock.settle();
  expect(accepted.mock.calls.flat()).toMatchObject([
    { type: "range", time: EPOCH + 3, antenna: "tag", anchor: "100", range: 4 },
    { anchor: "101", range: NaN },
  ]);
  expect(board.warnings).toEqual([]);
});

test("the anchors are surveyed from their own topic", async () => {
  const survey = {
    anchors: [1, 2, 3],
    height: 1,
    topic: "/echo",
    fields: { from: "a", to: "b", range: "cm" },
    unit: "cm",
  };
  await start(2, { survey, antennas: { tag: [0, 0, 0] } });
  for (let round = 0; round < 50; round++) {
    for (const [a, b, cm] of [
      [1, 2, 400],
      [3, 1, 300],
      [2, 3, 500],
    ])
      mock.publish("/echo", { a, b, cm });
  }
  await mock.settle();
  expect(board.session.status.anchors).toEqual({
    1: near([0, 0, 1], 1e-6),
    2: near([4, 0, 1], 1e-6),
    3: near([0, -3, 1], 1e-6),
  });
});

test("junk, oversized and ill-fitting messages are counted, and the flight goes on", async () => {
  const { keys, samples } = eastUpLeft();
  await start(2, withTopics(keys));
  mock.publish("/uwb", { header: { stamp: mock.stamp(EPOCH) }, tag: "200.A", beacon: 100, mn: 1 });
  for (const text of ["{", "[]", `"${"x".repeat(300_000)}"`]) mock.client.send(text);
  await mock.settle();
  expect(board.warnings[0]).toMatch(/unusable message on \/uwb: .* no field "mm", which ranges.fields.range names/);
  await fly(samples, 2);
  const keysOfMessages = ["header", "tag", "beacon", "mm", "angular_velocity", "linear_acceleration", "toString"];
  const value = fc.oneof(fc.jsonValue({ maxDepth: 3 }), fc.constant({ toString: 1 }));
  for (const message of fc.sample(fc.dictionary(fc.constantFrom(...keysOfMessages), value), {
    seed: 3,
    numRuns: 300,
  })) {
    for (const topic of ["/imu", "/uwb"]) mock.publish(topic, message);
  }
  await fly(samples, 5);
  expect(board.session.status).toMatchObject({
    phase: "tracking",
    dropped: { "malformed rosbridge message": 2, "oversized rosbridge message": 1 },
  });
  expect(mock.connections).toBe(1);
});

test("a gyro and an accelerometer on two topics are joined", async () => {
  const keys = withTopics(eastUpLeft().keys);
  await start(2, { ...keys, imu: { topic: ["/imu", "/echo"] } });
  const taken = [];
  board.session.solver = { add: (sample) => taken.push(sample), finish() {} };
  const publish = (topic, time, gyro, accel) =>
    mock.publish(topic, {
      header: { stamp: mock.stamp(EPOCH + time) },
      angular_velocity: xyz(gyro),
      linear_acceleration: xyz(accel),
    });
  publish("/echo", 0, [0, 0, 0], [0, 0, 8]);
  publish("/imu", 0.01, [1, 2, 3], [0, 0, 0]);
  publish("/echo", 0.04, [0, 0, 0], [4, 0, 12]);
  await mock.settle();
  expect(taken.map(({ time, gyro, accel }) => [time - EPOCH, ...gyro, ...accel])).toEqual([
    near([0.01, 1, 2, 3, 1, 0, 9], 1e-3),
  ]);
});
