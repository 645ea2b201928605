import { readFileSync, writeFileSync } from "node:fs";
import { MessageType, ULog } from "@foxglove/ulog";
import { exp } from "../../ts/geometry/quaternion";
import { simulate } from "../../ts/simulation/simulate";
import { workspace } from "../cli/command";
import { asTum } from "../evaluation/trajectories";
import { writeDataFlash, writeUlog } from "./autopilots";
import { about, inputsWith, openImu, openRanges, rowsOf, samplesOf } from "./reading";

const { cli, path } = workspace();
const file = "log";
const IMU = { type: "imu", time: 2, gyro: [0.1, 0.2, 0.3], accel: [1, 2, 9.5] };
const POSE = { type: "odometry", time: 2.1, position: [1, 2, 3], orientation: exp([0.3, -0.5, 2]) };
const SAMPLES = [
  IMU,
  { ...IMU, instance: 1, gyro: [4, 5, 6] },
  POSE,
  { ...POSE, time: 2.15, position: [NaN, 0, 0] },
  { type: "barometer", time: 2.2, pressure: 98765.5 },
  { type: "rangefinder", time: 2.3, distance: 1.25 },
  { type: "rangefinder", time: 2.4, distance: 7, isBad: true },
  { type: "rangefinder", time: 2.5, distance: 9, beam: 0, instance: 1 },
  { type: "range", time: 2.6, anchor: 2, range: 4.5 },
];

describe.each([
  ["ULog", writeUlog, "sensor_combined", "distance_sensor"],
  ["DataFlash", writeDataFlash, "IMU", "RFND"],
])("%s", (name, write, imu, beam) => {
  test("each sensor comes with z up, in SI, at the time of sampling", async () => {
    const [files, warnings] = [{ [file]: write(SAMPLES) }, []];
    const keys = { imu: { file, topic: imu }, barometer: { file }, rangefinder: { file, topic: beam } };
    const samples = await samplesOf({ ...keys, odometry: { vio: { file } } }, files, warnings);
    const expected = [IMU, POSE, SAMPLES[4], SAMPLES[5], { time: 2.4, distance: 0 }];
    expect(samples).toMatchObject(
      expected.map((sample) => about(Object.fromEntries(Object.entries(sample).filter(([key]) => key !== "type")), 5)),
    );
    expect(warnings.join()).toMatch(/left out 1 message, as the pose is marked as unknown/);
    const rig = { anchors: ["1", "2"], antennas: ["tag"] };
    expect(await rowsOf(openRanges(inputsWith(files), rig, { file }))).toEqual([[2.6, "tag", "2", 4.5]]);
    const [second] = await rowsOf(openImu(inputsWith(files), { file, topic: `${imu}/1` }));
    expect(second.slice(0, 4)).toEqual([2, 4, 5, 6]);
  });

  test("a long log is read past a hole, and up to a cut or a tail of zeros", async () => {
    const whole = write(Array.from({ length: 9000 }, (_, k) => ({ ...IMU, time: 1 + k / 100 })));
    for (const [bytes, least, warning] of [
      [Buffer.from(whole).fill(0, 5000, 5100), 8995, /damaged near byte 50\d\d/],
      [whole.subarray(0, -5), 8999, /cut off/],
      [Buffer.concat([whole, Buffer.alloc(4096)]), 9000, /damaged/],
    ]) {
      const warnings = [];
      const rows = await rowsOf(openImu(inputsWith({ [file]: bytes }, warnings), { file }));
      expect(rows.length).toBeGreaterThanOrEqual(least);
      expect(warnings.join()).toMatch(warning);
    }
  });

  test("check --init finds its sensors, and run follows the flight", () => {
    const anchors = { 0: [3, 3, 3], 1: [3, -3, 0], 2: [-3, -3, 3], 3: [-3, 3, 0] };
    const flight = simulate("ceiling", { duration: 12, anchors, odometry: { vio: {} } });
    const { startTime } = flight.scenario;
    const samples = [...flight.samples()].map((sample) => ({ ...sample, time: sample.time - startTime + 10 }));
    writeFileSync(path(name), write([...samples, { ...SAMPLES[7], time: 11 }]));
    expect(cli("check", name, "--init", `${name}.yaml`).stderr).toMatch(/does not point down/);
    const filled = readFileSync(path(`${name}.yaml`), "utf8").replace(
      /"(\d)": \[x, y, z\]/g,
      (_, id) => `"${id}": [${anchors[id]}]`,
    );
    expect(filled).toMatch(/^imu:.*^ranges:.*^odometry:/ms);
    writeFileSync(path(`${name}.yaml`), filled);
    expect(cli("run", `${name}.yaml`, "--out", "out.tum").status).toBe(0);
    const truth = Array.from({ length: 120 }, (_, k) => ({ ...flight.truth(startTime + k / 10), time: 10 + k / 10 }));
    writeFileSync(path("truth.tum"), asTum(truth));
    expect(JSON.parse(cli("eval", "out.tum", "truth.tum", "--json").stdout).positionRmse).toBeLessThan(0.05);
  });
});

test("the ULog library's own reader takes the same file, and finds z down", async () => {
  const bytes = Uint8Array.from(writeUlog(SAMPLES));
  const log = new ULog({
    open: async () => bytes.length,
    size: () => bytes.length,
    read: async (offset, length) => bytes.slice(offset, offset + length),
  });
  await log.open();
  const values = [];
  for await (const message of log.readMessages()) if (message.type === MessageType.Data) values.push(message.value);
  expect(values).toHaveLength(SAMPLES.length);
  expect(values[0]).toMatchObject({ timestamp: 2_000_000n, accelerometer_m_s2: [1, -2, -9.5] });
});
