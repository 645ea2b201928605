import { decoderFor } from "../../ts/formats/ros/decoder";
import { inputsWith, near, openImu, openRanges, rowsOf } from "./reading";
import { IMU, MESSAGES, RANGE, START, TOPICS, definitionOf, headerAt, writeBag, writeMcap } from "./recorders";

const file = "a.bag";
const ONE = { anchors: ["1", "2", "3"], antennas: ["10"] };
const bagOf = (definition, values) => ({
  [file]: writeBag(
    { "/a": definition },
    values.map((value, i) => ["/a", 500 + 100 * i, value]),
  ),
});
const ranges = (files, options = {}, rig = ONE) =>
  rowsOf(openRanges(inputsWith(files), rig, { file, key: "ranges", ...options }));

describe("presets", () => {
  const UWB_RANGE = definitionOf(
    "std_msgs/Header header; uint8 requester_id; uint8 responder_id; uint16 requester_LED_flag; uint16 responder_LED_flag; " +
      "uint16 noise; uint16 vPeak; float32 distance; float32 filtered_range; uint8 antenna",
  );
  const heard = {
    header: headerAt(0),
    requester_id: 200,
    antenna: 1,
    responder_id: 2,
    distance: 4.5,
    filtered_range: 9,
  };

  test("UwbRange: the antenna has two parts, and a range with no line of sight has no leading edge", async () => {
    const clear = { ...heard, requester_LED_flag: 8, responder_LED_flag: 9, vPeak: 1000, noise: 10 };
    const files = bagOf(UWB_RANGE, [clear, { ...clear, responder_LED_flag: 24 }, { ...clear, noise: 0 }]);
    const row = [START, "200.1", "2", 4.5];
    expect(await ranges(files, {}, { ...ONE, antennas: ["200.0", "200.1"] })).toEqual([
      [...row, 40],
      [...row, 40, 0],
      row,
    ]);
  });

  test("UwbEcho gives a survey", async () => {
    const echo = definitionOf("uint8 requester_id; uint8 responder_id; uint8 antenna; float32 distance");
    const inputs = inputsWith(bagOf(echo, [{ ...heard, requester_id: 1 }]));
    expect(await inputs.surveyReadings({ file, anchors: ONE.anchors })).toEqual([{ from: "1", to: "2", range: 4.5 }]);
  });

  test("LinkTrack: an array of nodes, at the time of receipt", async () => {
    const frame = definitionOf("uint8 id; uint32 local_time; site/Node[] nodes", {
      "site/Node": "uint8 id; float32 dis; float32 fp_rssi",
    });
    const files = bagOf(frame, [
      {
        id: 11,
        nodes: [
          { id: 1, dis: 2.5 },
          { id: 3, dis: 4 },
        ],
      },
      { id: 11, nodes: [] },
    ]);
    const rows = await ranges(files, {}, { ...ONE, antennas: ["10", "11"] });
    expect(rows).toEqual([
      [START + 0.5, "11", "1", 2.5],
      [START + 0.5, "11", "3", 4],
    ]);
  });

  test("RangeStamped: our antenna at either end, and other robots' ranges not taken for ours", async () => {
    const stamped = definitionOf("std_msgs/Header header; float32 range; uint16 from_id; uint16 to_id");
    const files = bagOf(
      stamped,
      [
        [10, 1],
        [2, 10],
        [20, 3],
      ].map(([from_id, to_id]) => ({ header: headerAt(0), from_id, to_id, range: 1 })),
    );
    expect((await ranges(files)).map((row) => row.slice(1, 3))).toEqual([
      ["10", "1"],
      ["10", "2"],
      ["20", "3"],
    ]);
  });

  test("Pozyx: millimetres, one topic an anchor", async () => {
    const device = definitionOf("uint32 timestamp; uint32 distance; int16 RSS");
    const files = {
      [file]: writeBag({ "/a": device, "/b": device }, [
        ["/b", 0, { timestamp: 7, distance: 1500 }],
        ["/a", 500, { distance: 250 }],
      ]),
    };
    expect(await ranges(files, { topic: { "/a": 1, "/b": "3" } })).toEqual([
      [START, "10", "3", 1.5],
      [START + 0.5, "10", "1", 0.25],
    ]);
    await expect(ranges(files, { topic: ["/a", "/b"] })).rejects.toThrow(
      "map each topic to its anchor's id in ranges.topic",
    );
  });
});

describe("fields", () => {
  const definition = definitionOf("uint64 micros; site/Inner inner; float64[] data", {
    "site/Inner": "string[] names; int32[] cm",
  });
  const files = bagOf(definition, [
    { micros: 2_500_000n, inner: { names: ["3", "1"], cm: [100, 250] }, data: [2, 7.5] },
  ]);

  test("go through arrays, with or without brackets", async () => {
    const fields = { time: "micros", anchor: "inner.names[]", range: "inner.cm" };
    expect(await ranges(files, { topic: "/a", fields, unit: "cm", timeUnit: "us" })).toEqual([
      [2.5, "10", "3", 1],
      [2.5, "10", "1", 2.5],
    ]);
  });

  test("pick from an array, or number its entries", async () => {
    const links = async (fields) => (await ranges(files, { topic: "/a", fields })).map((row) => row.slice(2));
    expect(await links({ anchor: "data[0]", range: "data[1]" })).toEqual([["2", 7.5]]);
    expect(await links({ range: "data" })).toEqual([
      ["0", 2],
      ["1", 7.5],
    ]);
  });

  test.each([
    [
      { topic: "/a", fields: { range: "inner.cn" } },
      /no field "inner.cn", which ranges.fields.range names. Did you mean inner.cm/,
    ],
    [{ topic: "/a" }, /Set ranges.fields.range from micros, inner.names\[\]/],
    [{ topic: "/aa" }, /no topic "\/aa". Did you mean \/a\?/],
    [{}, /which topic\? Set ranges.topic to one of \/a/],
  ])("%j is refused", (options, message) => expect(ranges(files, options)).rejects.toThrow(message));
});

const POSE = "geometry_msgs/Vector3 position; geometry_msgs/Quaternion orientation";
const pose = { position: { x: 1, y: 2, z: 3 }, orientation: { x: 0, y: 0.6, z: 0, w: 0.8 } };

test.each([
  ["PoseStamped", "site/Pose pose", { pose }],
  [
    "Odometry and PoseWithCovarianceStamped",
    "site/Covaried pose",
    { pose: { pose, covariance: Array(36).fill(Number.MAX_VALUE) } },
  ],
  [
    "TransformStamped",
    "site/Transform transform",
    { transform: { translation: pose.position, rotation: pose.orientation } },
  ],
])("%s is an odometry", async (_, field, value) => {
  const definition = definitionOf(`std_msgs/Header header; ${field}`, {
    "site/Pose": POSE,
    "site/Covaried": "site/Pose pose; float64[36] covariance",
    "site/Transform": POSE.replace("position", "translation").replace("orientation", "rotation"),
  });
  const inputs = inputsWith(bagOf(definition, [{ header: headerAt(0), ...value }]));
  expect(await rowsOf(inputs.poses({ file }))).toEqual(near([[START, 1, 2, 3, 0.8, 0, 0.6, 0]]));
  expect(await rowsOf(inputs.poses({ file, quaternionOrder: "wxyz" }))).toEqual(
    near([[START, 1, 2, 3, 0, 0.6, 0, 0.8]]),
  );
});

test("messages that came a little out of order are sorted, but a wild stamp or a restart moves nothing", async () => {
  const stamps = [5000, 5020, 5010, 9_000_000, 5030, 0, 10];
  const inputs = inputsWith(
    bagOf(
      IMU,
      stamps.map((stamp) => ({ ...MESSAGES[0][2], header: headerAt(stamp) })),
    ),
  );
  const rows = await rowsOf(openImu(inputs, { file }));
  expect(rows.map(([time]) => Math.round(1000 * (time - START)))).toEqual([5000, 5010, 5020, 9_000_000, 5030, 0, 10]);
});

test("a damaged message is left out with a warning, and a huge one is refused", async () => {
  const warnings = [];
  const withOne = async (data) =>
    inputsWith({ [file]: await writeMcap(TOPICS, [...MESSAGES, ["/imu", 0, data]]) }, warnings);
  expect(await rowsOf(openImu(await withOne(new Uint8Array([0, 1, 0, 0, 9])), { file }))).toHaveLength(60);
  expect(warnings).toEqual([expect.stringContaining("left out 1 damaged message")]);
  await expect(rowsOf(openImu(await withOne(new Uint8Array(5 << 20)), { file }))).rejects.toThrow(
    "over the limit of 4 MiB",
  );
});

test("a definition can neither recurse nor spin", () => {
  const decoder = (definition) => decoderFor({ name: "", type: "", encoding: "ros1", definition: definition(false) });
  expect(decoder(definitionOf("site/A a", { "site/A": "site/B b", "site/B": "site/A a" }))).toMatch(/cannot be read/);
  const empties = decoder(definitionOf("site/Empty[2000000000] many", { "site/Empty": "int8 ONLY=1" }));
  expect(() => empties.decode(new Uint8Array(0))).toThrow(/does not fit/);
  expect(decoder(RANGE).paths).toContain("header.stamp");
});
