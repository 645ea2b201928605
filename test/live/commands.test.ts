import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { lineOf, parseLine } from "../../ts/flight/lines";
import { expectRefusal, workspace } from "../cli/command";
import { bareFlight } from "../sensors/rig";
import { near } from "./flight";

const { cli, path } = workspace();
const flight = bareFlight("room", { duration: 12, imu: { rate: 50 } });
const keys = { ...flight.keys, fixes: { tags: {} } };
const SURFACE = 6;
const depths = flight.each(10, ({ position }) => ({ type: "depth", metres: SURFACE - position[2], note: ["a"] }));
const samples = [...flight.of("imu", "odometry"), ...flight.fixes(5, 0.03)];
const textOf = (...lists) =>
  lists
    .flat()
    .sort((a, b) => a.time - b.time)
    .map((line) => `${lineOf(line)}\n`)
    .join("");

beforeAll(() => {
  writeFileSync(path("flight.yaml"), JSON.stringify(keys));
  const example = readFileSync("examples/sensor/depth.mjs", "utf8");
  writeFileSync(path("depth.mjs"), example.replace('"viral-fusion"', JSON.stringify(resolve("dist/index.js"))));
});

function live(input, ...words) {
  const options = { cwd: path(), encoding: "utf8", input, maxBuffer: 1e8 };
  const run = spawnSync(process.execPath, [resolve("dist/cli.js"), "live", "--no-covariance", ...words], options);
  expect(run).toMatchObject({ status: 0 });
  const lines = run.stdout.split("\n").flatMap((line) => (line ? JSON.parse(line) : []));
  return { stderr: run.stderr, lines, last: lines.findLast(({ type }) => type === "status") };
}

function replay(record, ...words) {
  const run = cli("run", record, "--out", "out.tum", "--summary", "out.json", ...words);
  expect(run).toMatchObject({ status: 0 });
  const rows = readFileSync(path("out.tum"), "utf8").trim().split("\n");
  const poses = rows.filter((row) => !row.startsWith("#")).map((row) => row.split(" ").map(Number));
  return { ...run, poses, last: JSON.parse(readFileSync(path("out.json"), "utf8")).status };
}

const hasFoundSurface = { depth: { received: 120, blocks: { surface: { value: near([SURFACE], 0.1) } } } };

test("a user's sensor is fused through a pipe and in the solver's thread, recorded and replayed", () => {
  const text = textOf(samples, depths);
  const piped = live(text, "flight.yaml", "--sensor", "depth.mjs", "--record", "own.jsonl");
  expect(piped).toMatchObject({ stderr: "", last: { sensors: hasFoundSurface } });
  expect(live(text, "flight.yaml", "--sensor", "depth.mjs", "--realtime").last.sensors).toMatchObject(hasFoundSurface);
  expect(readFileSync(path("own.jsonl"), "utf8")).not.toContain("depth.mjs");
  for (const words of [[], ["--smooth"]]) {
    const { last, stdout } = replay("own.jsonl", "--sensor", "depth.mjs", ...words);
    expect(last.sensors).toMatchObject(hasFoundSurface);
    expect(stdout).toMatch(/^depth +120 /m);
  }
  expect(replay("own.jsonl").stderr).toMatch(/samples of depth are left out.*--sensor FILE.mjs/);
});

test("a flight file feeds a user's sensor from a table", () => {
  cli("simulate", "room", "--out", "room", "--duration", "12");
  const rows = depths.map(({ time, metres }) => `${time + 100},${metres}`);
  writeFileSync(path("room/depth.csv"), ["time,metres", ...rows].join("\n"));
  const own = "sensors: { depth: { file: depth.csv, columns: [metres], timeOffset: -100 } }";
  writeFileSync(path("room/flight.yaml"), `${readFileSync(path("room/flight.yaml"), "utf8")}\n${own}\n`);
  expect(replay("room", "--sensor", "depth.mjs").last.sensors).toMatchObject(hasFoundSurface);
});

test.each([
  ["absent.mjs", undefined, /--sensor absent.mjs: there is no such file/],
  ["empty.mjs", "export const a = 1;", /--sensor empty.mjs: has no default export/],
  ["half.mjs", 'export default { name: "a", sigma: 1 };', /--sensor half.mjs: .*residual/],
])("--sensor %s is refused", (name, code, message) => {
  if (code) writeFileSync(path(name), code);
  expectRefusal(cli("live", "flight.yaml", "--sensor", name), message);
});

test("reset and enable act as they come, and at the same place in a replay", () => {
  const commands = [
    { type: "enable", time: 3, name: "tags", isOn: false },
    { type: "enable", time: 3.5, name: "nobody", isOn: false },
    { type: "enable", time: 3.6, name: "tags", isOn: "no" },
    { type: "enable", time: 5, name: "fixes.tags", isOn: true },
    { type: "reset", time: 6, positon: [0, 0, 0] },
    { type: "reset", time: 7.03, position: flight.truth(7).position },
  ];
  const { stderr, lines, last } = live(textOf(samples, commands), "flight.yaml", "--record", "commands.jsonl");
  expect(stderr).toMatch(/refused command: enable: nothing is named "nobody"[^]*"isOn" must be true or false/);
  expect(last.dropped).toEqual({ "refused command": 1, "malformed line": 2 });
  expect(lines.some(({ disabled }) => disabled?.[0] === "fixes.tags")).toBe(true);
  const replayed = replay("commands.jsonl");
  for (const status of [last, replayed.last])
    expect(status).toMatchObject({ resets: last.resets, fixes: { tags: { dropped: { disabled: 10 } } } });
  const estimates = lines.filter(({ type }) => type === "estimate");
  const [before, after] = [estimates.findLast(({ time }) => time < 7.03), estimates.find(({ time }) => time > 7.03)];
  expect(after.resets).toBe(before.resets + 1);
  expect([before.time, after.time]).toEqual([expect.closeTo(7, 6), expect.closeTo(7.5, 0)]);
  expect(replayed.poses.map((row) => row.slice(0, 4))).toEqual(
    estimates.map(({ time, position }) => near([time, ...position], 0.005)),
  );
});

test("a fix's sigma and covariance and a velocity's blank axes survive recording", () => {
  const covariance = [1e-4, 0, 0, 0, 4e-4, 0, 0, 0, 1];
  const fixes = flight.fixes(
    5,
    0.03,
    (_, time) => [{ sigma: 0.5 }, { sigma: [1, 2, 3] }, { covariance }][Math.floor(time) % 3],
  );
  const blank = flight.each(10, () => ({ type: "velocity", source: "flow", velocity: [NaN, NaN, 0] }));
  writeFileSync(path("more.yaml"), JSON.stringify({ ...keys, velocity: { flow: { sigma: 1 } } }));
  const { last } = live(textOf(flight.of("imu", "odometry"), fixes, blank), "more.yaml", "--record", "more.jsonl");
  const replayed = replay("more.jsonl").last;
  expect(last.velocity.flow.used).toBeGreaterThan(50);
  expect(replayed.fixes.tags.sigmas).toEqual(near(last.fixes.tags.sigmas, 1e-3));
  expect(replayed.fixes.tags.residualRms).toBeCloseTo(last.fixes.tags.residualRms, 3);
  expect(replayed.velocity.flow.residualRms).toBeCloseTo(last.velocity.flow.residualRms, 3);
});

test("in a user's sample a null is no zero, and nesting is bounded", () => {
  expect(parseLine('{"type":"depth","metres":null}', 4, ["depth"])).toEqual({ type: "depth", time: 4, metres: NaN });
  const deep = `{"type":"depth","time":1,"a":${"[".repeat(9000)}${"]".repeat(9000)}}`;
  expect(parseLine(deep, 4, ["depth"])).toBe('"a" must be nested at most 16 deep');
});
