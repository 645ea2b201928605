// However a file is damaged, reading it ends in a result or in an error for the user.
import { readFileSync } from "node:fs";
import { readEstimateLines } from "../../ts/flight/estimate-lines";
import { readAnchors } from "../../ts/formats/table/anchors";
import { createRandom } from "../../ts/simulation/world/random";
import { writeDataFlash, writeUlog } from "./autopilots";
import { mutate } from "./mutate";
import { flightOf, inputsWith, openImu, openRanges, rowsOf } from "./reading";
import { anchorList, ANCHORS, lz4Chunks, MESSAGES, TOPICS, writeBag, writeMcap, written } from "./recorders";

const RUNS = Number(process.env.FUZZ_RUNS ?? 120);
const RIG = { anchors: ["0", "1", "2"], antennas: ["a", "b"] };
const file = "file";

const lines = (header, row) => `${header}\n${Array.from({ length: 6 }, (_, i) => `${row(i)}\n`).join("")}`;
const from = (read) => (bytes) => read(inputsWith({ [file]: bytes }));
const ranges = from((inputs) => rowsOf(openRanges(inputs, RIG, { file, key: "ranges" })));
const poses = from((inputs) => rowsOf(inputs.poses({ file })));
const RANGES = lines("time,antenna,anchor,range [mm]", (i) => `2024-05-31T12:00:0${i}Z,a,"${i % 3}",1234.5`);
const YAML =
  "anchors: { 0: &a [0, 0, 1], 1: [4, 0, 1], 2: *a }\nantennas:\n  a: [0, 0, 0]\nranges:\n  file: r\n  fields: { range: 4 }\n";
const SOME = MESSAGES.slice(55, 75);
const POSE = { position: [1, 2, 3], orientation: { w: 1, x: 0, y: 0, z: 0 } };
const LOGGED = [1, 2, 3].flatMap((time) => [
  { type: "range", time, anchor: 1, range: 2 },
  { type: "odometry", time, ...POSE },
]);
const rangesAndPoses = (bytes) => ranges(bytes).then(() => poses(bytes));

test.each([
  [
    "IMU table",
    () => lines("t_ms;gx;gy;gz;ax;ay;az", (i) => `${5 * i};0,1;0;0;1e-3;0;9,81`),
    from((inputs) => rowsOf(openImu(inputs, { file }))),
  ],
  ["range table", () => RANGES, ranges],
  ["range table by anchor", () => lines("time\tantenna\t0\t1\t2", (i) => `0.${i}\tb\t1.5\t\t2`), ranges],
  ["TUM", () => lines("# poses", (i) => `1717156800.${i} 1 2 3 0 0 0.6 0.8`), poses],
  ["survey", () => lines("from,to,range", (i) => `${i},A,2.5`), from((inputs) => inputs.surveyReadings({ file }))],
  [
    "anchors",
    () => lines("id x y z", (i) => `A${i} 1 2 3`),
    from(async ({ folder }) => readAnchors(await folder.open(file))),
  ],
  ["flight file", () => YAML, (bytes) => flightOf(bytes, { r: RANGES })],
  ["bag", () => writeBag(TOPICS, SOME), ranges],
  ["bag, lz4, never closed", () => writeBag(TOPICS, SOME, { compression: "lz4", open: true }), ranges],
  ["MCAP", () => writeMcap(TOPICS, SOME, { useChunks: false }), ranges],
  ["MCAP, lz4", () => writeMcap(TOPICS, SOME, lz4Chunks), ranges],
  [
    "transforms",
    () => written("rosbags-message.mcap"),
    from((inputs) => rowsOf(inputs.poses({ file, topic: "/tf:odom.camera" }))),
  ],
  [
    "anchors on a topic",
    () => writeBag({ "/site": ANCHORS }, [["/site", 0, anchorList(1)]]),
    from((inputs) => inputs.anchors({ file })),
  ],
  ["ULog", () => writeUlog(LOGGED), rangesAndPoses],
  ["DataFlash", () => writeDataFlash(LOGGED), rangesAndPoses],
  [
    "live's lines",
    () => JSON.stringify({ type: "estimate", time: 1, ...POSE }),
    from(async ({ folder, warn }) => readEstimateLines(await folder.open(file), warn)),
  ],
  ["SQLite", () => readFileSync("test/formats/fixtures/old.db3"), poses],
])("%s", async (name, make, read) => {
  const original = Buffer.from(await make());
  await read(original);
  const random = createRandom(1, name);
  let refused = 0;
  for (let run = 0; run < RUNS; run++) {
    await read(mutate(original, random)).catch((error) => {
      if (error.name !== "InputError") throw error;
      expect(error.message).toMatch(/^(file|flight\.yaml)/);
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(0);
});
