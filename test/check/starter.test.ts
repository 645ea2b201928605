import { parse } from "yaml";
import { listTopics } from "../../ts/check/recording";
import { starterFlight } from "../../ts/check/starter";
import { openRecording } from "../../ts/formats/ros/recording";
import { flightOf, folderWith, near, rowsOf, streamsOf } from "../formats/reading";
import { headerAt, MESSAGES, PRESSURE, ROS_RANGE, TOPICS, TWIST, writeBag } from "../formats/recorders";

async function start(topics) {
  const more = Object.keys(topics).map((topic) => [
    topic,
    0,
    { header: headerAt(0), twist: { linear: {}, angular: {} } },
  ]);
  const files = { "a.bag": writeBag({ ...TOPICS, ...topics }, [...more, ...MESSAGES]) };
  const recording = await openRecording(folderWith(files), "a.bag", () => {});
  const reports = await listTopics(recording);
  return { files, reports, yaml: await starterFlight(recording, reports, "a.bag") };
}

test("a starter flight takes the height sensors, and offers a twist, which opens once it is uncommented", async () => {
  const { files, reports, yaml } = await start({ "/down": ROS_RANGE, "/air": PRESSURE, "/wheels": TWIST });
  expect(reports.map(({ kind }) => kind)).toEqual(["barometer", "rangefinder", "imu", "ranges", "twist"]);
  expect(Object.keys(parse(yaml))).toEqual(["anchors", "antennas", "imu", "ranges", "rangefinder", "barometer"]);
  const filled = yaml
    .replaceAll("[x, y, z]", "[1, 2, 3]")
    .replace(/^# (odometry:| {2}"wheels":| {4}\w|planar:)/gm, "$1");
  const { streams, config } = await flightOf(filled, files);
  expect(streams.map(({ stream }) => stream.name.split(" ")[1])).toEqual(["/imu", "/uwb", "/wheels", "/down", "/air"]);
  expect(config.planar).toEqual({ height: 0.2 });
});

test("of several beams it chooses none", async () => {
  const { yaml } = await start({ "/front": ROS_RANGE, "/down": ROS_RANGE });
  expect(parse(yaml).rangefinder).toBeUndefined();
  expect(yaml).toMatch(/# rangefinder:.*floor[^]*"\/down"[^]*"\/front"/);
});

describe("IMU topics that are not whole", () => {
  const xyz = ([x, y, z]) => ({ x, y, z });
  const READINGS = {
    "/gyro": (ms) => [
      [ms, 2, 3],
      [0, 0, 0],
    ],
    "/accel": (ms) => [
      [0, 0, 0],
      [ms, 0, 9.8],
    ],
    "/free": () => [
      [1, 2, 3],
      [0.1, 0, 0],
    ],
  };
  async function startWith(names) {
    const messages = [0, 10, 20].flatMap((tick) =>
      names.map((name) => {
        const ms = tick + (name === "/gyro" ? 4 : 0);
        const [gyro, accel] = READINGS[name](ms).map(xyz);
        return [name, ms, { header: headerAt(ms), angular_velocity: gyro, linear_acceleration: accel }];
      }),
    );
    const topics = { "/uwb": TOPICS["/uwb"], ...Object.fromEntries(names.map((name) => [name, TOPICS["/imu"]])) };
    const files = { "a.bag": writeBag(topics, [...messages, ...MESSAGES.filter(([topic]) => topic === "/uwb")]) };
    const recording = await openRecording(folderWith(files), "a.bag", () => {});
    return { files, yaml: await starterFlight(recording, await listTopics(recording), "a.bag") };
  }

  test("are not chosen alone", async () => {
    const { yaml } = await startWith(["/accel", "/free"]);
    expect(parse(yaml).imu).toBeUndefined();
    expect(yaml).toMatch(/"\/accel" # Its gyro is zero[^]*"\/free" # It has gravity removed/);
  });

  test("are paired, and then joined", async () => {
    const { yaml, files } = await startWith(["/accel", "/free", "/gyro"]);
    const { imu } = streamsOf(await flightOf(yaml.replaceAll("[x, y, z]", "[1, 2, 3]"), files));
    const rows = (await rowsOf(imu)).map((row) => row.slice(1));
    expect(rows).toEqual(
      near(
        [4, 14].map((ms) => [ms, 2, 3, ms, 0, 9.8]),
        3,
      ),
    );
  });
});
