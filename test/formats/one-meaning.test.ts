// One log means the same in each of its containers, and check tells each file for what it is.
import { readFileSync } from "node:fs";
import { listTopics } from "../../ts/check/recording";
import { starterFlight } from "../../ts/check/starter";
import { BurstSpreader } from "../../ts/flight/bursts";
import { requireFlightFile } from "../../ts/flight/identify";
import { readPoses } from "../../ts/flight/trajectories";
import { openTextLog } from "../../ts/formats/autopilot/text-log";
import { openRecording } from "../../ts/formats/ros/recording";
import { memorySource } from "../../ts/formats/source";
import { exp } from "../../ts/geometry/quaternion";
import { createRandom } from "../../ts/simulation/world/random";
import { dataFlashCsv, dataFlashText, ulogCsv, writeDataFlash, writeUlog } from "./autopilots";
import { about, describeShared, flightOf, folderWith, rowsOf, samplesOf, SHARED, streamsOf } from "./reading";

const file = "log";
const twice = (sample) => [sample, { ...sample, time: sample.time + 0.1 }];
const IMU = { type: "imu", time: 2, gyro: [0.125, 0.25, 0.5], accel: [1, 2, 9.5] };
const IMUS = [...twice(IMU), ...twice({ ...IMU, instance: 1, gyro: [4, 5, 6] })].sort((a, b) => a.time - b.time);
const FORWARD = twice({ type: "rangefinder", time: 2, distance: 9, beam: 0 });
const DOWN = { type: "rangefinder", time: 2, distance: 1.25, instance: 1 };
const BEAMS = [FORWARD[0], DOWN, FORWARD[1], { ...DOWN, time: 2.1, isBad: true }];
const POSES = twice({ type: "odometry", time: 2, position: [1, 2, 3], orientation: exp([0.3, -0.5, 2]) });
const flipped = ([x, y, z]) => [x, -y, -z];
const semicolons = (samples) => dataFlashCsv(samples).replaceAll(",", ";").replaceAll(".", ",");

test.each(["", "DISTANCE_SENSOR."])("MAVLink's distances are in cm, under the prefix %j", async (prefix) => {
  const names = ["time_boot_ms", "min_distance", "max_distance", "current_distance", "orientation"];
  const rows = [
    "1700000000.5,2000,10,800,125,25",
    "1700000000.55,2050,10,800,600,0",
    "1700000000.6,2100,10,800,130,25",
  ];
  const files = { [file]: [["timestamp", ...names.map((name) => prefix + name)], ...rows].join("\n") };
  for (const keys of [{ file }, { file, unit: "cm" }])
    expect(await samplesOf({ rangefinder: keys }, files)).toMatchObject(
      about([
        { time: 1700000000.5, distance: 1.25 },
        { time: 1700000000.6, distance: 1.3 },
      ]),
    );
});

describe.each([
  ["DataFlash", writeDataFlash, false],
  ["Mission Planner's text", dataFlashText, true],
  ["mavlogdump's CSV", dataFlashCsv, true],
  ["that CSV with decimal commas", semicolons, true],
  ["ULog", writeUlog, false],
  ["ulog2csv", ulogCsv, true],
])("%s", (name, write, isZDown) => {
  const read = (keys, samples) => samplesOf(keys, { [file]: write(samples) });
  const turn = isZDown ? flipped : (vector) => vector;

  test("the height is from the beam that points down, and a bad reading is none", async () => {
    expect(await read({ rangefinder: { file } }, BEAMS)).toMatchObject(
      about([
        { time: 2, distance: 1.25 },
        { time: 2.1, distance: 0 },
      ]),
    );
    await expect(read({ rangefinder: { file } }, FORWARD)).rejects.toThrow(/does not point down/);
  });

  test("a pose has its sender's stamp", async () => {
    const [{ position, orientation }] = POSES;
    const [x, y, z] = turn([orientation.x, orientation.y, orientation.z]);
    const [first] = await read({ odometry: { vio: { file } } }, POSES);
    expect(first).toMatchObject(
      about({ time: 2, position: turn(position), orientation: { w: orientation.w, x, y, z } }, 5),
    );
  });

  if (name === "ulog2csv") return;
  test("two IMUs are not mixed", async () => {
    const gyrosOf = async (topic) => (await read({ imu: { file, topic } }, IMUS)).map(({ gyro }) => [...gyro]);
    const second = name === "ULog" ? "sensor_combined" : "IMU";
    expect(await gyrosOf(undefined)).toEqual(Array(2).fill(turn(IMU.gyro)));
    for (const topic of [`${second}/1`, `${second}[1]`])
      expect(await gyrosOf(topic)).toEqual(Array(2).fill(turn([4, 5, 6])));
  });
});

test("a text log's fixes have their accuracies, as a binary log's do", async () => {
  const fix = { type: "gnss", time: 2, values: [0, 3, 1000, 47.5, 8.5, 400, 2, 90, -1, 0] };
  const samples = [fix, { type: "accuracy", time: 2, values: [0, 0.5, 1.5, 1, -48] }, { ...fix, time: 2.2 }];
  const [binary, text] = [writeDataFlash, dataFlashText].map((write) =>
    samplesOf({ gnss: { file } }, { [file]: write(samples) }),
  );
  expect(await binary).toMatchObject([{ altitude: 448, sigmaHorizontal: 0.5 }, { time: 2.2 }]);
  expect(await text).toEqual(await binary);
});

test("fields that name a record's own parts read them as they stand", async () => {
  const fields = { gyro: ["AccX", "AccY", "AccZ"], accel: ["GyrX", "GyrY", "GyrZ"] };
  for (const write of [writeDataFlash, dataFlashText, dataFlashCsv]) {
    const samples = await samplesOf({ imu: { file, topic: "IMU", fields } }, { [file]: write(IMUS) });
    expect(samples.map(({ gyro }) => [...gyro])).toEqual(Array(2).fill(flipped(IMU.accel)));
  }
});

async function starterOf(recording, name) {
  const starter = await starterFlight(recording, await listTopics(recording), name);
  let count = 0;
  return starter.replaceAll(": [x, y, z]", () => `: [${++count}, ${count ** 2}, ${count % 2}]`);
}

test("the starter for a text log turns its axes up, and takes the beam that points down", async () => {
  const ranges = [0, 1, 2].map((anchor) => ({ type: "range", time: 2, anchor, range: 3 }));
  const log = dataFlashText([...IMUS, ...BEAMS, ...POSES, ...ranges]);
  const starter = await starterOf(await openTextLog(memorySource(file, log), () => {}), file);
  expect(starter.match(/^ +mount: \{ rollPitchYawDeg: \[180, 0, 0\]/gm)).toHaveLength(2);
  const streams = streamsOf(await flightOf(starter, { [file]: log }));
  expect(Object.keys(streams).sort()).toEqual(["imu", "odometry.VISP", "rangefinder", "ranges"]);
  expect((await rowsOf({ ...streams.rangefinder, ids: undefined }))[0]).toEqual([2, 1.25]);
});

test.each([
  ["flight.log", dataFlashText(IMUS), /is a recording.*--init/],
  ["a.csv", `time,gx,gy,gz,ax,ay,az\n${"1.5,0,0,0,0,0,9.8\n".repeat(5000)}`, /read as imu\b.*imu: \{ file: "a.csv" \}/],
  ["a.csv", "left,right\n1,2\n", /a table with the columns left, right/],
  ["a.xlsx", "PK\x03\x04", /spreadsheet/],
  ["a.txt", "Dear reader\n", /some other text/],
  ["a.dat", "\x01\x02\x03abc\n", /some other binary file/],
])("%s in place of a flight file is told for what it is (%#)", async (name, content, message) => {
  await expect(requireFlightFile(memorySource(name, content))).rejects.toThrow(message);
});

test("a flight file may have any name", async () => {
  await expect(requireFlightFile(memorySource("mine.txt", "# Mine\nimu: { file: a.csv }\n"))).resolves.toBeUndefined();
});

test.each([0.05, 0.16, 0.3, 0.49])("gaps of %s s in an even stream are no bursts", (gap) => {
  const random = createRandom(1, "gaps");
  for (const period of [0.001, 0.005])
    for (const places of [[1], [5], [20], [1, 9]]) {
      const spreader = new BurstSpreader("imu", (warning) => expect(warning).toBeUndefined());
      let time = 0;
      const stamps = Array.from(
        { length: 600 },
        (_, k) => (time += places.includes(k) ? gap : period * (0.9 + 0.2 * random.uniform())),
      );
      expect(stamps.map((stamp, k) => spreader.place(stamp, k))).toEqual(stamps);
    }
});

describeShared("files that others wrote", () => {
  const shared = (path) => ({ [file]: readFileSync(`${SHARED}/${path}`) });

  test("a real ULog's IMU keeps the stamps that pyulog reads", async () => {
    const warnings = [];
    const samples = await samplesOf({ imu: { file } }, shared("logs/px4/sample_log_small.ulg"), warnings);
    expect(samples.slice(0, 3).map(({ time }) => time)).toEqual([20.326716, 20.488019, 20.492907]);
    expect(warnings).toEqual([]);
  });

  test("a real ULog's local positions are trajectories", async () => {
    const folder = folderWith(shared("logs/px4/sample_logging_tagged_and_default_params.ulg"));
    const poses = await readPoses(folder, file, "truth", { topic: "vehicle_local_position_groundtruth" }, () => {});
    expect(poses).toHaveLength(540);
    expect(poses[0]).toMatchObject(about({ time: 0.28, position: [-0.0111195, -0.0225805, 0] }));
  });

  test("PX4's IMU in a ROS 2 bag is turned as in a ULog, unless fields name its own parts", async () => {
    const files = shared("more-cases/px4-ros2-bag/bag/bag.db3");
    const parts = (name) => [0, 1, 2].map((axis) => `${name}[${axis}]`);
    const fields = { gyro: parts("gyro_rad"), accel: parts("accelerometer_m_s2") };
    const [turned] = await samplesOf({ imu: { file } }, files);
    const [own] = await samplesOf({ imu: { file, topic: "/fmu/out/sensor_combined", fields } }, files);
    expect([...turned.accel]).toEqual(flipped(own.accel));
    expect(turned.time).toBeCloseTo(1700000000.007, 5);
  });

  test("a tag frame is no one anchor's, and both the advice and the starter read all four", async () => {
    const files = shared("more-cases/tagframe-init/flight.bag");
    const starter = await starterOf(await openRecording(folderWith(files), file, () => {}), file);
    const topic = 'topic: "/nlink_linktrack_tagframe0"';
    const mapped = starter.replace(topic, 'topic: { "/nlink_linktrack_tagframe0": "0" }');
    await expect(flightOf(mapped, files)).rejects.toThrow(/each anchor.*name alone/);
    const flight = await flightOf(starter, files);
    expect(Object.keys(flight.config.anchors)).toEqual(["0", "1", "2", "3"]);
    expect((await rowsOf(streamsOf(flight).ranges)).slice(0, 4).map((row) => row[2])).toEqual(["0", "1", "2", "3"]);
  });
});
