import { ros1, ros2humble } from "@foxglove/rosmsg-msgs-common";
import { parseJson } from "../../ts/flight/lines";
import { distance } from "../../ts/geometry/vector";
import { EPOCH, startBoard, until } from "./board";
import { eastUpLeft, LEGS, near } from "./flight";
import { mockRosbridge } from "./rosbridge";

const { keys, samples, truth } = eastUpLeft();
let mock, board;
afterEach(async () => {
  await board?.session.finish();
  await mock?.close();
  mock = board = undefined;
});

async function start(version, more, hasRosapi = true) {
  mock = Object.assign(await mockRosbridge(version), { hasRosapi });
  board = await startBoard({ ...keys, ...more }, { inputs: [`ws://127.0.0.1:${mock.port}`, "-"] });
  await mock.settle();
}

const fly = (end, each = () => {}) => board.play(samples, end, { settle: () => (each(board.time.now), mock.settle()) });
const on = (name) => mock.published.filter(({ topic }) => topic === name);
const secondsOf = (stamp) => ((whole, nanos) => whole - EPOCH + nanos / 1e9)(...Object.values(stamp));
const transform = (seconds, parent, child, [x, y, z], yaw = 0) => ({
  header: { stamp: mock.stamp(EPOCH + seconds), frame_id: parent },
  child_frame_id: child,
  transform: { translation: { x, y, z }, rotation: { x: 0, y: 0, z: Math.sin(yaw / 2), w: Math.cos(yaw / 2) } },
});
/** Carries a point from the child's frame into the parent's, by the textbook's matrix. */
function carried([a, b, c], { translation, rotation: { w, x, y, z } }) {
  return [
    translation.x + a * (1 - 2 * (y * y + z * z)) + 2 * b * (x * y - w * z) + 2 * c * (x * z + w * y),
    translation.y + 2 * a * (x * y + w * z) + b * (1 - 2 * (x * x + z * z)) + 2 * c * (y * z - w * x),
    translation.z + 2 * a * (x * z - w * y) + 2 * b * (y * z + w * x) + c * (1 - 2 * (x * x + y * y)),
  ];
}

/** As rosbridge would: no field that the type lacks, and each of its own kind. */
function expectToFit(value, type, version) {
  const types = version === 1 ? ros1 : ros2humble;
  if (/^time$|\/Time$/.test(type))
    return expect(Object.keys(value)).toEqual(version === 1 ? ["secs", "nsecs"] : ["sec", "nanosec"]);
  if (type === "string") return expect(typeof value).toBe("string");
  if (!types[type]) return expect((/float/.test(type) ? Number.isFinite : Number.isInteger)(value)).toBe(true);
  const fields = types[type].definitions.filter(({ isConstant, name }) => !isConstant && name !== "seq");
  expect(Object.keys(value).sort()).toEqual(fields.map(({ name }) => name).sort());
  for (const { name, type, isArray, arrayLength } of fields) {
    if (arrayLength) expect(value[name]).toHaveLength(arrayLength);
    for (const part of isArray ? value[name] : [value[name]]) expectToFit(part, type, version);
  }
}

test.each([1, 2])("ROS %i gets a NavSatFix once there is an origin", async (version) => {
  await start(version, { origin: { latitude: 48, longitude: 11, altitude: 500 } });
  await fly(1.5);
  expect(mock.advertised).toContainEqual({ topic: "/viral_fusion/fix", type: "sensor_msgs/NavSatFix" });
  const fix = { ...on("/viral_fusion/fix").at(-1) };
  delete fix.topic;
  expectToFit(fix, "sensor_msgs/NavSatFix", version);
  expect(fix).toMatchObject({ ...board.estimates.at(-1).geodetic, altitude: expect.closeTo(501, 1) });
});

test.each([1, 2])("ROS %i gets the named topics and frames, in messages that fit their types", async (version) => {
  const ros = { odometry: "drone/pose", tf: true, diagnostics: true, mapFrame: "hall", baseFrame: "drone" };
  await start(version, { ros });
  await fly(2.5);
  expect(mock.advertised.map(({ topic }) => topic)).toEqual(["/drone/pose", "/diagnostics", "/tf"]);
  expect(mock.operations.indexOf("subscribe /tf")).toBe(0);
  for (const { topic, type } of mock.advertised) {
    const message = { ...on(topic).at(-1) };
    delete message.topic;
    expectToFit(message, type, version);
  }
  const [{ header, child_frame_id, pose }, [placed]] = [on("/drone/pose").at(-1), on("/tf").at(-1).transforms];
  expect([header.frame_id, child_frame_id]).toEqual(["hall", "drone"]);
  const { position: translation, orientation: rotation } = pose.pose;
  expect(placed).toEqual({ header, child_frame_id, transform: { translation, rotation } });

  const levels = () =>
    Object.fromEntries(
      on("/diagnostics")
        .at(-1)
        .status.map(({ name, level }) => [name, level]),
    );
  expect(levels()).toMatchObject({ "viral_fusion: imu": 0, "viral_fusion: ranges": 0 });
  await board.play([], 4, { settle: () => mock.settle() });
  expect(levels()).toEqual({ "viral_fusion: estimate": 2, "viral_fusion: imu": 2, "viral_fusion: ranges": 2 });
});

test("with no rosapi and no stamp to go by, the odometry is published all the same", async () => {
  await start(2, {}, false);
  await fly(2);
  expect(new Set(mock.published.map(({ topic }) => topic))).toEqual(new Set(["/viral_fusion/odometry"]));
  expect(Object.keys(mock.published[0].header.stamp)).toEqual(["secs", "nsecs"]);
});

test("where an odometry owns base_link, map to odom completes its chain", async () => {
  await start(2, { ros: { tf: true, postdate: 0.5 } });
  const footprint = transform(0, "base_footprint", "base_link", [0.1, 0, 0.3], 1);
  const wheels = (time) => transform(time, "odom", "base_footprint", [5 + time, -2 * time, 0], 0.7 * time);
  mock.publish("/tf_static", { transforms: [footprint] });
  // It comes late, between the estimate's stamps, and with our own transforms echoed.
  await fly(3, (now) => {
    mock.publish("/tf", { transforms: [wheels(now - 0.253), ...(on("/tf").at(-1)?.transforms ?? [])] });
  });
  expect(on("/tf").length).toBeGreaterThan(10);
  for (const [placed] of on("/tf").map(({ transforms }) => transforms)) {
    expect(placed).toMatchObject({ header: { frame_id: "map" }, child_frame_id: "odom" });
    const time = secondsOf(placed.header.stamp) - 0.5;
    const { pose } = on("/viral_fusion/odometry").find(({ header }) => Math.abs(secondsOf(header.stamp) - time) < 1e-4);
    const chain = [footprint, wheels(time), placed].map((each) => each.transform);
    const direct = { translation: pose.pose.position, rotation: pose.pose.orientation };
    for (const point of [
      [0, 0, 0],
      [1, 0, 0],
      [0, 1, 0],
    ])
      expect(chain.reduce(carried, point)).toEqual(near(carried(point, direct), 1e-4));
  }
  expect(board.warnings).toEqual([]);
});

test.each([
  [{}, /"base_link" has a parent already, "vio". Set ros.odomFrame/],
  [{ odomFrame: "vio" }, /no transform from "vio" to "base_link" has the pose's time/],
])("base_link is given no second parent: %j", async (ros, warning) => {
  await start(1, { ros: { tf: true, ...ros } });
  mock.publish("/tf", { transforms: [transform(0, "vio", "base_link", [0, 0, 0])] });
  await fly(4.5);
  expect(on("/tf")).toEqual([]);
  expect(board.warnings).toContainEqual(expect.stringMatching(warning));
});

describe("an odometry that owns base_link", () => {
  const children = () => [...new Set(on("/tf").map(({ transforms }) => transforms[0].child_frame_id))];
  const wheelsFrom = (first) => (now) =>
    now >= first && mock.publish("/tf", { transforms: [transform(now, "odom", "base_link", [0, 0, 0])] });
  async function reconnect() {
    const { connections } = mock;
    mock.client.terminate();
    await until(() => !board.session.links.at(-1).socket);
    await board.play(samples, board.time.now + 0.2);
    await until(() => mock.connections > connections);
    await mock.settle();
    mock.published.length = 0;
  }

  test.each([1, 2])("is waited for on ROS %i", async (version) => {
    await start(version, { ros: { tf: true } });
    await fly(2, wheelsFrom(1.4));
    expect([children(), board.warnings]).toEqual([["odom"], []]);
  });

  test.each([
    [{}, ["base_link", "odom"], true],
    [{ odometry: { wheels: { topic: "tf:odom.base_link" } } }, ["odom"], false],
  ])("that begins late, with the keys %j, leaves the children %j", async (more, expected, isWarned) => {
    await start(2, { ros: { tf: true }, ...more });
    await fly(2.3, wheelsFrom(2));
    expect(children()).toEqual(expected);
    expect(board.warnings.some((warning) => warning.includes("has had two parents"))).toBe(isWarned);
  });

  test.each([
    [false, 13],
    [true, 2.3],
  ])("is heard again after a reconnection on ROS 2, where qos is heeded: %s", async (heedsQos, end) => {
    await start(2, { ros: { tf: true } });
    Object.assign(mock, { heedsQos, now: () => EPOCH + board.time.now });
    await fly(1.5, wheelsFrom(0));
    await reconnect();
    await board.play([], end - 0.5, { settle: () => (wheelsFrom(0)(board.time.now), mock.settle()) });
    const { tree } = board.session.links.at(-1).topics;
    expect(tree.newestTime("odom", "base_link") - EPOCH).toBeCloseTo(board.time.now, 2);
    if (!heedsQos) return expect(mock.advertised.filter(({ topic }) => topic === "/tf")).toHaveLength(2);
    await fly(end, wheelsFrom(0));
    expect(children()).toEqual(["odom"]);
  });

  test("is not waited for anew after a reconnection, where there was none", async () => {
    await start(2, { ros: { tf: true } });
    await fly(2);
    await reconnect();
    await fly(2.5);
    expect(children()).toEqual(["base_link"]);
  });
});

test("a transform waits for the heading, which the odometry's covariance can leave open", async () => {
  await start(2, { antennas: { tag: [0, 0, 0] }, ros: { tf: true } });
  const [anchors, ranged] = [Object.entries(keys.anchors), samples.filter(({ type }) => type === "range")];
  // With one antenna, only the leg to the east shows the heading.
  const lone = samples.map((sample) => {
    if (sample.type !== "range") return sample;
    const [anchor, at] = anchors[ranged.indexOf(sample) % anchors.length];
    return { ...sample, antenna: "tag", anchor, range: distance(at, truth(sample.time).position) };
  });
  await board.play(lone, 5, { settle: () => mock.settle() });
  const placed = on("/tf").map(({ transforms }) => transforms[0]);
  expect(secondsOf(on("/viral_fusion/odometry")[0].header.stamp)).toBeLessThan(LEGS.east);
  expect(secondsOf(placed[0].header.stamp)).toBeGreaterThan(LEGS.east);
  for (const { transform } of placed) expect(2 * Math.asin(Math.abs(transform.rotation.z))).toBeLessThan(0.5);
});

test.each([
  [undefined, 0],
  [3, 1],
])("with alertLimit.vertical %s, a bound of 2.5 m gives %d transforms", async (vertical, count) => {
  await start(2, { ros: { tf: true }, alertLimit: { vertical } });
  await fly(2);
  const [before, estimate] = [on("/tf").length, board.estimates.at(-1)];
  board.session.links
    .at(-1)
    .estimate({ estimate: { ...estimate, protection: { ...estimate.protection, vertical: 2.5 } } });
  await mock.settle();
  expect(on("/tf").length - before).toBe(count);
});

test("a pose with a figure that is not finite is counted, and not sent", async () => {
  await start(2, { ros: { tf: true } });
  await fly(2);
  const count = mock.published.length;
  board.session.links.at(-1).estimate({ estimate: { ...board.estimates.at(-1), position: [NaN, 0, Infinity] } });
  await mock.settle();
  expect(mock.published).toHaveLength(count);
  expect(board.warnings).toEqual(Array(2).fill(expect.stringMatching(/^unsent on .* not finite/)));
});

test("two outputs on one topic are refused", async () => {
  const starting = startBoard({ ...keys, ros: { tf: "x", odometry: "/x" } }, { inputs: ["ws://127.0.0.1:0", "-"] });
  await expect(starting).rejects.toThrow(/ros: odometry, tf and diagnostics must differ/);
});

test("an odometry is read from /tf, through a static transform, once for each stamp", async () => {
  await start(1, { odometry: { wheels: { topic: "/tf:odom.laser" } } });
  const accepted = jest.spyOn(board.session.solver, "add");
  mock.publish("/tf_static", { transforms: [transform(0, "base_link", "laser", [1, 0, 0])] });
  for (const each of [
    transform(1, "/odom", "/base_link", [2, 0, 0]),
    transform(1.05, "base_link", "wheel", [0, 1, 0]),
    transform(1.1, "odom", "base_link", [3, 0, 0], Math.PI / 2),
  ])
    mock.publish("/tf", { transforms: [each] });
  await mock.settle();
  expect(accepted.mock.calls.map(([{ source, time, position }]) => [source, [time - EPOCH, ...position]])).toEqual([
    ["wheels", near([1, 3, 0, 0], 1e-6)],
    ["wheels", near([1.1, 3, 1, 0], 1e-6)],
  ]);
});

test("a uint8[] is read from base64, an id that looks like it stays text, and a bare NaN spoils one range", async () => {
  const ranges = { topic: "/uwb", fields: { antenna: "tag", anchor: "ids", range: "metres", valid: "good" } };
  await start(2, { antennas: { AB12: [0, 0, 0], CD34: [1, 0, 0] }, ranges });
  const accepted = jest.spyOn(board.session.solver, "add");
  // Python's json.dumps, of the bytes 100 to 103 and 1, 1, 0, 1.
  const msg = '{"tag": "AB12", "ids": "ZGVmZw==", "good": "AQEAAQ==", "metres": [4.0, NaN, 5.0, Infinity]}';
  mock.client.send(`{"op": "publish", "topic": "/uwb", "msg": ${msg}}`);
  await mock.settle();
  expect(accepted.mock.calls.flat()).toMatchObject([
    { antenna: "AB12", anchor: "100", range: 4 },
    { anchor: "101", range: NaN },
    { anchor: "103", range: Infinity },
  ]);
});

test("NaN and Infinity inside a text are left alone", () => {
  expect(parseJson('["a\\": NaN", "Infinity", NaN, -Infinity]')).toEqual(['a": NaN', "Infinity", null, -Infinity]);
});
