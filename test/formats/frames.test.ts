// Poses on /tf, anchors on a topic, and a look at one message.
import { firstMessage, messageLines } from "../../ts/check/message";
import { listTopics } from "../../ts/check/recording";
import { starterFlight } from "../../ts/check/starter";
import { movingPairs } from "../../ts/formats/ros/frames";
import { openRecording } from "../../ts/formats/ros/recording";
import { flightOf, folderWith, inputsWith, near, rowsOf, samplesOf } from "./reading";
import { ANCHORS, MESSAGES, START, TOPICS, anchorList, definitionOf, headerAt, writeBag } from "./recorders";

const file = "a.bag";
const { cos, sin, PI } = Math;
const open = (bytes) => openRecording(folderWith({ [file]: bytes }), file, () => {});

describe("/tf", () => {
  const TF = definitionOf("geometry_msgs/TransformStamped[] transforms", {
    "geometry_msgs/TransformStamped":
      "std_msgs/Header header; string child_frame_id; geometry_msgs/Transform transform",
    "geometry_msgs/Transform": "geometry_msgs/Vector3 translation; geometry_msgs/Quaternion rotation",
  });
  const link = (second, parent, child, [x, y, z], yaw = 0) => ({
    header: { ...headerAt(1000 * second), frame_id: parent },
    child_frame_id: child,
    transform: { translation: { x, y, z }, rotation: { w: cos(yaw / 2), x: 0, y: 0, z: sin(yaw / 2) } },
  });
  const seconds = [0, 1, 2, 3, 4, 5];
  const bag = writeBag({ "/tf": TF, "/tf_static": TF }, [
    ...seconds.map((t) => [
      "/tf",
      1000 * t + 40,
      {
        transforms: [
          ...(t % 2 === 0 ? [link(t, "map", "odom", [0, t / 10, 0])] : []),
          link(t, "/odom", "base", [t, 0, 0], PI / 2),
          link(t + 0.5, "base", "laser", [0, 0, 2]),
          link(t, "other", "robot", [t, t, t]),
        ],
      },
    ]),
    ["/tf_static", 6000, { transforms: [link(0, "base", "cam.0", [1, 0, 0], PI / 2)] }],
  ]);
  const poses = (topic, warnings) => rowsOf(inputsWith({ [file]: bag }, warnings).poses({ file, topic }));
  const expected = (position, yaw, times = seconds) =>
    near(times.map((t) => [START + t, ...position(t), cos(yaw / 2), 0, 0, sin(yaw / 2)]));

  test.each([
    ["odom.base", (t) => [t, 0, 0], PI / 2],
    ["base.odom", (t) => [0, t, 0], -PI / 2],
    ["odom.cam.0", (t) => [t, 1, 0], PI],
    ["/odom./laser", (t) => [t, 0, 2], PI / 2],
  ])("%s", async (pair, position, yaw) => expect(await poses(`/tf:${pair}`)).toEqual(expected(position, yaw)));

  test("a second link that moves is interpolated, and never extrapolated", async () => {
    const warnings = [];
    const rows = expected((t) => [t, t / 10, 0], PI / 2, seconds.slice(0, 5));
    expect(await poses("/tf:map.base", warnings)).toEqual(rows);
    expect(warnings).toEqual([expect.stringMatching("left out 1 pose")]);
  });

  test("serves as an odometry", async () => {
    const samples = await samplesOf({ odometry: { vio: { file, topic: "/tf:odom.laser" } } }, { [file]: bag });
    expect(samples.map(({ time, position }) => [time, ...position])).toEqual(
      near(seconds.map((t) => [START + t, t, 0, 2])),
    );
  });

  test.each([
    ["/tf", /Name two.*\/tf:odom.base/],
    ["/tf:odom.bse", /no frame "bse".*\/tf:odom.base/],
    ["/tf:odom.robot", /no transforms join/],
    ["/tf:base.cam.0", /only static/],
  ])("%s is refused", (topic, cause) => expect(poses(topic)).rejects.toThrow(cause));

  test("the frames that move are listed", async () => {
    expect(await movingPairs(await open(bag), () => {})).toEqual(["/tf:map.odom", "/tf:odom.base", "/tf:other.robot"]);
  });
});

describe("anchors on a topic", () => {
  const ONE = definitionOf("string label; float32[3] at");
  const bag = writeBag({ ...TOPICS, "/site": ANCHORS, "/one": ONE }, [
    ["/site", 0, anchorList(1)],
    ["/site", 1, anchorList(2)],
    ...[0, 1, 2].map((i) => ["/one", 2, { label: `A${i}`, at: [100 * i, 100 * i * i, 50] }]),
    ...MESSAGES,
  ]);
  const anchorsOf = async (keys, warnings) => {
    const yaml = JSON.stringify({ anchors: { file, ...keys }, antennas: { a: [0, 0, 0] }, ranges: { file } });
    return (await flightOf(yaml, { [file]: bag }, warnings)).config.anchors;
  };

  test("a list, turned z up, as it was last", async () => {
    const warnings = [];
    expect(await anchorsOf({ zDown: true }, warnings)).toEqual({ 7: [7, -49, -2], 8: [8, -64, -2], 9: [9, -81, -2] });
    expect(warnings[0]).toMatch('anchor "7" moves');
  });

  test("one in each message, through fields", async () => {
    await expect(anchorsOf({ topic: "/one" })).rejects.toThrow("set anchors.fields.position");
    const keys = { topic: "/one", unit: "cm", fields: { position: ["at[0]", "at[1]", "at[2]"] } };
    expect(await anchorsOf(keys)).toEqual({ A0: [0, 0, 0.5], A1: [1, 1, 0.5], A2: [2, 4, 0.5] });
  });

  test("a starter flight names the topic, and loads as it is", async () => {
    const recording = await open(bag);
    const yaml = await starterFlight(recording, await listTopics(recording), file);
    expect((await flightOf(yaml, { [file]: bag })).config.anchors[8]).toEqual([8, 64, 2]);
  });

  test("a message is shown with the paths that fields takes", async () => {
    const show = async (topic) => messageLines(await firstMessage(await open(bag), topic, () => {}));
    expect(await show("one")).toEqual(['label: "A0"', "at: [0, 0, 50]"]);
    expect(await show("/site")).toContain("anchors[2].position.z: 1");
    await expect(show("/sight")).rejects.toThrow('has no topic "/sight"');
    expect(messageLines({ data: Array(1000).fill(1) })[0]).toMatch(/1, and 984 more]$/);
  });
});
