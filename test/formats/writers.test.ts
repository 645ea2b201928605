// Recordings from ROS 1's rosbag and from rosbags, whole and as a power cut leaves them. See fixtures/make_ros.py.
import { readFileSync, readdirSync } from "node:fs";
import { openRecording } from "../../ts/formats/ros/recording";
import { folderWith, inputsWith, near, openImu, rowsOf } from "./reading";
import { START, written } from "./recorders";

const NAMES = readdirSync("test/formats/fixtures/ros")
  .map((name) => name.replace(/\.gz$/, ""))
  .filter((name) => name.startsWith("rosbag"));
const twenty = (row) => Array.from({ length: 20 }, (_, i) => [START + i, ...row(i, i / 10)]);
const IMU_ROWS = twenty((i) => [i, 2, 3, 4, 5, 6]);
const imuOf = (files, warnings) => rowsOf(openImu(inputsWith(files, warnings), { file: Object.keys(files)[0] }));

test.each(NAMES)("%s gives its IMU, and a camera's poses through a static frame", async (file) => {
  const [files, warnings] = [{ [file]: written(file) }, []];
  expect(await imuOf(files, warnings)).toEqual(IMU_ROWS);
  const poses = await rowsOf(inputsWith(files, warnings).poses({ file, topic: "/tf:odom.camera" }));
  const { cos, sin } = Math;
  expect(poses).toEqual(near(twenty((i, yaw) => [i + cos(yaw), sin(yaw), 0, cos(yaw / 2), 0, 0, sin(yaw / 2)])));
  expect(warnings).toEqual([]);
});

async function messagesOf(bytes, warnings = []) {
  const recording = await openRecording(folderWith({ file: bytes }), "file", (text) => warnings.push(text));
  const all = [];
  for await (const { messages } of recording.read(new Set(recording.topics.map(({ name }) => name))))
    all.push(
      ...messages.map(({ topic, receipt, data }) => `${topic.name} ${receipt} ${Buffer.from(data).toString("hex")}`),
    );
  return all;
}

describe("a file that ends in zeros", () => {
  test.each([...NAMES, "old.db3"])("%s gives whole messages only, and more the later they begin", async (name) => {
    const bytes = name === "old.db3" ? readFileSync("test/formats/fixtures/old.db3") : written(name);
    const whole = new Set(await messagesOf(bytes));
    const counts = [];
    for (
      let from = bytes.length >> 2;
      from < bytes.length - 8;
      from += 1 + 2 * (bytes.length >> (name.includes("bz2") ? 4 : 7))
    ) {
      const warnings = [];
      const damaged = Buffer.concat([bytes.subarray(0, from), Buffer.alloc(bytes.length - from + 4096)]);
      const messages = await messagesOf(damaged, warnings).catch((error) => {
        expect([Math.max(0, ...counts), error.name]).toEqual([0, "InputError"]);
        return [];
      });
      expect(messages.filter((message) => !whole.has(message))).toEqual([]);
      if (messages.length > 0 && messages.length < whole.size) expect(warnings.join()).toMatch("cut off");
      counts.push(messages.length);
    }
    expect(counts).toEqual([...counts].sort((a, b) => a - b));
    expect(counts.at(-1)).toBeGreaterThan(0.7 * whole.size);
    // These two codecs give nothing of a block that is not whole, and the files have few blocks.
    if (!/bz2|storage/.test(name)) expect(new Set(counts).size).toBeGreaterThan(3);
  });

  test("a last part that is all zeros is left out", async () => {
    const [files, warnings] = [{ "run/a_0.mcap": written("rosbags-none.mcap"), "run/a_1.mcap": Buffer.alloc(999) }, []];
    expect(await rowsOf(openImu(inputsWith(files, warnings), { file: "run" }))).toEqual(IMU_ROWS);
    expect(warnings).toEqual([expect.stringMatching(/a_1.mcap: is empty/)]);
  });
});

describe("SQLite's log", () => {
  const [database, log] = [written("killed.db3"), written("killed.db3-wal")];
  const read = (bytes, warnings) => imuOf({ "a.db3": database, "a.db3-wal": bytes }, warnings);

  test("holds the newest messages", async () => {
    expect(await imuOf({ "a.db3": database })).toEqual(IMU_ROWS.slice(0, 17));
    expect(await read(log)).toEqual(IMU_ROWS);
  });

  test("counts up to its last sound commit", async () => {
    expect(await read(log.subarray(0, -1))).toEqual(IMU_ROWS.slice(0, 19));
    const counts = new Set();
    for (let at = 40; at < log.length; at += 997) {
      const bytes = Buffer.from(log);
      bytes[at] ^= 1;
      const rows = await read(bytes);
      expect(rows).toEqual(IMU_ROWS.slice(0, rows.length));
      counts.add(rows.length);
    }
    expect([...counts]).toEqual([17, 18, 19]);
  });

  test("is left out, with a warning, where its header is damaged", async () => {
    const warnings = [];
    expect(await read(Buffer.from(log).fill(7, 8, 12), warnings)).toEqual(IMU_ROWS.slice(0, 17));
    expect(warnings).toEqual([expect.stringMatching(/a.db3-wal: is damaged/)]);
  });
});
