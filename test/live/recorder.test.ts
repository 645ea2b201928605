import { spawnSync } from "node:child_process";
import fs, { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { Recorder } from "../../ts/live/recorder";
import { simulate } from "../../ts/simulation/simulate";
import { expectRefusal, workspace } from "../cli/command";
import { setupOf } from "./board";
import { asLines, near } from "./flight";

const { cli, path } = workspace();
const room = simulate("room", { duration: 30 });
const samples = [...room.samples()];
const sizeOf = (folder) => readdirSync(folder).reduce((sum, name) => sum + statSync(`${folder}/${name}`).size, 0);
afterEach(() => jest.restoreAllMocks());

/** Records the flight in a folder that stands for a disk of 1 MB, and gives what was dropped. */
async function recordOnSmallDisk(folder, name, ringBytes = undefined) {
  const disk = async () => ({ bsize: 1, blocks: 1e6, bavail: 1e6 - sizeOf(folder) });
  jest.spyOn(fs.promises, "statfs").mockImplementation(disk);
  const drops = [];
  const inlet = { drop: (_, detail) => drops.push(detail) };
  const recorder = await Recorder.open(`${folder}/${name}`, await setupOf(room.config), inlet, undefined, ringBytes);
  for (const [index, sample] of samples.entries()) {
    recorder.add(sample);
    if (index % 100 === 0) await recorder.drained();
  }
  await recorder.close();
  return drops;
}

test("a recording stops with a twentieth of the disk free, says so, and deletes nothing", async () => {
  mkdirSync(path("plain"));
  writeFileSync(path("plain/ring-000001.jsonl"), "x".repeat(100_000));
  const drops = await recordOnSmallDisk(path("plain"), "flight.jsonl");
  expect(drops[0]).toContain("the disk is nearly full, so the recording has stopped");
  expect(sizeOf(path("plain"))).toBeLessThanOrEqual(950_000);
  expect(sizeOf(path("plain"))).toBeGreaterThan(900_000);
  expect(readdirSync(path("plain"))).toEqual(["flight.jsonl", "ring-000001.jsonl"]);
  expect(readFileSync(path("plain/flight.jsonl"), "utf8")).toMatch(/\}\n$/);
});

test("a ring that is larger than its disk deletes its oldest to go on", async () => {
  mkdirSync(path("large"));
  expect(await recordOnSmallDisk(path("large"), ".", 2e6)).toEqual([]);
  expect(sizeOf(path("large"))).toBeLessThanOrEqual(950_000);
});

test("a ring keeps its size across starts, its newest samples, and the user's files; and each file replays", () => {
  writeFileSync(path("flight.yaml"), JSON.stringify(room.config));
  mkdirSync(path("ring"));
  writeFileSync(path("ring/mine.jsonl"), "");
  writeFileSync(path("ring/ring-000007.jsonl"), "x".repeat(900_000));
  const words = ["dist/cli.js", "live", path("flight.yaml"), "--record", path("ring"), "--ring", "1"];
  const run = spawnSync(process.execPath, words, { input: asLines(samples), stdio: ["pipe", "ignore", "pipe"] });
  expect([run.status, String(run.stderr)]).toEqual([0, ""]);
  const [mine, ...names] = readdirSync(path("ring"));
  expect([mine, names[0] > "ring-000008.jsonl"]).toEqual(["mine.jsonl", true]);
  expect(sizeOf(path("ring"))).toBeLessThanOrEqual(1e6);
  expect(sizeOf(path("ring"))).toBeGreaterThan(0.85e6);
  const kept = names
    .flatMap((name) => readFileSync(path(`ring/${name}`), "utf8").match(/.+/g))
    .filter((line) => !/^\{"type":"(flight|sent)"/.test(line));
  expect(kept).toEqual(asLines(samples.slice(-kept.length)).match(/.+/g));
  expect(cli("run", `ring/${names[1]}`, "--out", "part.tum")).toMatchObject({ status: 0, stderr: "" });
});

test("a ring's later files hold the anchors that a live survey found", async () => {
  const field = simulate("field", { duration: 20 });
  const { readings, ...survey } = field.survey;
  writeFileSync(path("field.yaml"), JSON.stringify({ ...field.config, anchors: undefined, survey }));
  const ranges = readings.map(({ from, to, range }) => ({ type: "range", time: 0, antenna: from, anchor: to, range }));
  const words = ["dist/cli.js", "live", path("field.yaml"), "--record", path("field"), "--ring", "4"];
  spawnSync(process.execPath, words, {
    input: asLines([...ranges, ...field.samples()]),
    stdio: ["pipe", "ignore", "ignore"],
  });
  const later = readdirSync(path("field")).at(-2);
  const settings = JSON.parse(readFileSync(path(`field/${later}`), "utf8").split("\n")[0]);
  expect([settings.survey, settings.anchors[102]]).toEqual([undefined, near([24.14, -14.15, 1], 0.1)]);
  expect(cli("run", `field/${later}`, "--out", "field.tum").status).toBe(0);
});

test.each([
  [/--ring: add --record/, "--ring 5"],
  [/is a file, and --ring needs a folder/, "--ring 5 --record small.yaml"],
  [/size in megabytes/, "--ring 2GB --record folder"],
])("refuses with %s", (message, words) => {
  writeFileSync(path("small.yaml"), JSON.stringify(room.config));
  expectRefusal(cli("live", "small.yaml", ...words.split(" ")), message);
});
