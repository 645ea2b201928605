import { readFileSync } from "node:fs";
import { join } from "node:path";
import { listTopics } from "../../ts/check/recording";
import { Inputs } from "../../ts/formats/open";
import { decompressor } from "../../ts/formats/ros/decompress";
import { openRecording } from "../../ts/formats/ros/recording";
import { diskFolder } from "../../ts/node/files";
import { openFlight } from "../../ts/node/flight";
import { SHARED, describeShared, inputsWith, near, openImu, openRanges, rowsOf, streamsOf } from "./reading";
import { IMU_ROWS, MESSAGES, RANGE_ROWS, START, TOPICS, lz4Chunks, writeBag, writeMcap } from "./recorders";

const RIG = { anchors: ["0", "1", "2"], antennas: ["a", "b"] };
const file = "recording";
const ranges = (bytes, warnings = []) => rowsOf(openRanges(inputsWith({ [file]: bytes }, warnings), RIG, { file }));
const CUT_OFF = expect.stringMatching(/was cut off/);

const WRITERS = {
  bag: (messages) => writeBag(TOPICS, messages),
  "bag, lz4": (messages) => writeBag(TOPICS, messages, { compression: "lz4" }),
  "MCAP, CDR": (messages) => writeMcap(TOPICS, messages),
  "MCAP, ROS 1, lz4": (messages) => writeMcap(TOPICS, messages, { ros2: false, ...lz4Chunks }),
  "MCAP, no chunks": (messages) => writeMcap(TOPICS, messages, { useChunks: false }),
  "MCAP, no channels in its summary": (messages) =>
    writeMcap(TOPICS, messages, { repeatSchemas: false, repeatChannels: false }),
};

describe.each(Object.entries(WRITERS))("%s", (name, write) => {
  test("gives each topic's samples at their header stamps", async () => {
    const warnings = [];
    const inputs = inputsWith({ [file]: await write(MESSAGES) }, warnings);
    expect(await rowsOf(openImu(inputs, { file }))).toEqual(near(IMU_ROWS, 6));
    expect(await rowsOf(openRanges(inputs, RIG, { file, topic: "uwb" }))).toEqual(near(RANGE_ROWS, 6));
    expect(warnings).toEqual([]);
  });

  test("split over a folder, is read in the order of its parts' numbers", async () => {
    const partOf = (number) => `${file}/run_${number}.${name.startsWith("bag") ? "bag" : "mcap"}`;
    const files = { [partOf(10)]: await write(MESSAGES.slice(90)), [partOf(9)]: await write(MESSAGES.slice(0, 90)) };
    const recording = await openRecording(inputsWith(files).folder, file, () => {});
    const receipts = [];
    for await (const { messages } of recording.read()) receipts.push(...messages.map(({ receipt }) => receipt));
    expect([receipts]).toEqual(near([MESSAGES.map(([, milliseconds]) => START + milliseconds / 1000)], 6));
  });

  test("cut off anywhere, gives all that came before", async () => {
    const bytes = await write(MESSAGES);
    let before = 0;
    for (let length = bytes.length >> 1; length < bytes.length; length += 131) {
      const warnings = [];
      const rows = await ranges(bytes.subarray(0, length), warnings).catch((error) => {
        expect([before, error.name]).toEqual([0, "InputError"]);
        return [];
      });
      expect([rows, warnings]).toEqual([near(RANGE_ROWS.slice(0, rows.length), 6), [CUT_OFF]]);
      expect(rows.length).toBeGreaterThanOrEqual(before);
      before = rows.length;
    }
    expect(before).toBeGreaterThanOrEqual(57);
  });
});

test.each(["none", "lz4"])("a bag whose last chunk (%s) was never closed gives that chunk too", async (compression) => {
  const bytes = Buffer.concat([writeBag(TOPICS, MESSAGES, { compression, open: true }), Buffer.alloc(500)]);
  expect(await ranges(bytes)).toEqual(near(RANGE_ROWS, 6));
});

test("damage in a closed file is refused", async () => {
  const bytes = await writeMcap(TOPICS, MESSAGES, { chunkSize: 1e6 });
  bytes[3000] ^= 1;
  await expect(ranges(bytes)).rejects.toThrow(/is damaged near byte \d+ .*CRC.*mcap recover/);
});

test("a chunk may not be larger than the limit, nor than it says", async () => {
  const bytes = writeBag(TOPICS, MESSAGES, { compression: "lz4" });
  const sizeAt = bytes.lastIndexOf("size=") + 5;
  bytes.writeUInt32LE(2 ** 31, sizeAt);
  await expect(ranges(bytes)).rejects.toThrow("over the limit of 256 MiB");
  bytes.writeUInt32LE(100, sizeAt);
  await expect(ranges(bytes)).rejects.toThrow("longer than it says");
});

test.each(["bz2", "lz4", "zstd"])("%s from its own program decodes, and no further than it may", async (codec) => {
  const [decompress, packed] = [
    await decompressor(file, codec),
    readFileSync(`test/formats/fixtures/counting.${codec}`),
  ];
  const text = Array.from({ length: 60_000 }, (_, i) => i % 100).join(" ");
  expect(Buffer.from(decompress(packed, text.length)).toString()).toBe(text);
  expect(() => decompress(packed, 100)).toThrow();
  // The first block is whole.
  const saved = Buffer.from(decompress(packed.subarray(0, -14), text.length, true)).toString();
  expect([saved.length > 60_000, text.startsWith(saved)]).toEqual([true, true]);
});

describe("SQLite with no definitions", () => {
  const bytes = readFileSync("test/formats/fixtures/old.db3");
  const files = { "run/run_0.db3": bytes, "Ranging.msg": "std_msgs/Header header\nint32 anchor\nfloat32 range # m\n" };
  const uwb = (given, options = {}, warnings = []) =>
    rowsOf(
      openRanges(
        inputsWith(given, warnings),
        { ...RIG, antennas: ["a"] },
        { file: "run", topic: "/uwb", key: "ranges", ...options },
      ),
    );
  const ROWS = Array.from({ length: 300 }, (_, i) => [START + i / 10, "a", String(i % 3), i / 4]);

  test("standard types are known", async () => {
    const expected = Array.from({ length: 20 }, (_, i) => [START + 1.5 * i, 15 * i, 2, 3, 0.8, 0, 0.6, 0]);
    expect(await rowsOf(inputsWith(files).poses({ file: "run" }))).toEqual(near(expected, 6));
  });

  test("a custom type needs its .msg file", async () => {
    await expect(uwb(files)).rejects.toThrow(/site\/Ranging.*no definition.*ranges.definition/);
    expect(await uwb(files, { definition: "Ranging.msg" })).toEqual(near(ROWS, 6));
  });

  test("a file that is cut off is read as far as it goes", async () => {
    const warnings = [];
    const rows = await uwb(
      { ...files, "run/run_0.db3": bytes.subarray(0, bytes.length >> 1) },
      { definition: "Ranging.msg" },
      warnings,
    );
    expect(rows.length).toBeGreaterThan(100);
    expect([rows, warnings]).toEqual([near(ROWS.slice(0, rows.length), 6), [CUT_OFF]]);
  });
});

describeShared("public recordings", () => {
  const logs = diskFolder(join(SHARED, "logs"));
  const inputs = new Inputs(logs, (message) => expect(message).toBeUndefined());

  test.each([
    ["sair/flight.bag", "/imu/data", "imu", 4514],
    ["sair/flight.bag", "/uwb_endorange_info", "ranges", 1444],
    ["isas-walk1.bag", "/waveshare_sense_hat_b", "imu", 4839],
    ["isas-walk1.bag", "/rtls_flares", "ranges", 970, 4850 - 584],
    ["jackal-bz2.bag", "/imu/data", "imu", 3061],
    ["jackal-bz2.bag", "/jackal_velocity_controller/odom", "poses", 3060],
    ["turtlebot-zstd.mcap", "/odom", "poses", 2639],
    ["turtlebot-zstd.mcap", "/amcl_pose", "poses", 135],
    ["lab-db3", "/imu", "imu", 2848],
    ["lab-db3", "/odom", "poses", 419],
    ["lab-db3", "/ground_truth", "poses", 284],
  ])("%s has %s", async (file, topic, kind, count, samples = count) => {
    const topics = await listTopics(await openRecording(logs, file, inputs.warn));
    expect(topics.find(({ name }) => name === topic)).toMatchObject({ kind, count });
    const place = { file, topic };
    const open = {
      imu: () => openImu(inputs, place),
      poses: () => inputs.poses(place),
      ranges: () => openRanges(inputs, { anchors: [], antennas: ["tag"] }, place),
    };
    const rows = await rowsOf(open[kind]());
    expect([rows.length, rows.flat().some(Number.isNaN)]).toEqual([samples, false]);
  });

  test("a bag with nothing in it is refused", async () => {
    await expect(openRecording(logs, "no-messages.bag", inputs.warn)).rejects.toThrow("holds no messages");
  });

  test("one flight in four containers gives the same samples", async () => {
    const samplesOf = async (name) => {
      const streams = streamsOf(await openFlight(join(SHARED, "logs/same-flight", `${name}.yaml`), inputs.warn));
      return (await Promise.all(["imu", "ranges", "odometry.vins"].map((key) => rowsOf(streams[key])))).flat();
    };
    const expected = await samplesOf("csv");
    expect(expected).toHaveLength(5198 + 2000 + 250);
    const differs = (row, i) =>
      row.some((cell, j) => cell !== expected[i][j] && !(Math.abs(cell - expected[i][j]) < 1e-9));
    for (const name of ["bag", "mcap", "db3"]) {
      const rows = await samplesOf(name);
      expect([rows.length, rows.filter(differs)]).toEqual([expected.length, []]);
    }
  });
});
