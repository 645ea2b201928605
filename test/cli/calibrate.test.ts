import { spawnSync } from "node:child_process";
import { existsSync, linkSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { parse } from "yaml";
import { rewrite } from "../../ts/calibrate/output/rewrite";
import { distance } from "../../ts/geometry/vector";
import { calibrate } from "../../ts/node";
import { simulate } from "../../ts/simulation/simulate";
import { expectRefusal, workspace } from "./command";

const { cli, path } = workspace();
const read = (file) => readFileSync(path(file), "utf8");
const walk = simulate("unmeasured", { duration: 20, imu: { rate: 50 } });

beforeAll(() => {
  cli("simulate", "unmeasured", "--out", "walk", "--duration", "20");
  mkdirSync(path("site"));
});

function expectLayout(anchors) {
  const truth = walk.scenario.anchors;
  for (const a in truth) {
    for (const b in truth) {
      const [from, to] = [anchors[a], anchors[b]].map((place) => place.position ?? place);
      expect(Math.abs(distance(from, to) - distance(truth[a], truth[b]))).toBeLessThan(0.2);
    }
  }
}

test("it finds unknown anchors, keeps the comments, and writes a file that runs from another folder", () => {
  const turned = read("walk/flight.yaml").replace("imu:\n", "imu:\n  mount: { rollPitchYawDeg: [0, 0, 90] }\n");
  writeFileSync(path("walk/mine.yaml"), `# The hall\n${turned}gravity: 9.81 # local\n`);
  const { stdout, stderr } = cli("calibrate", "walk/mine.yaml", "--out", "site/a.yaml");
  expect(stderr).toMatch(/Solving/);
  expect(stdout).toMatch(/anchor 103, m .* new +yes[^]*frame: /);
  expect(stdout).toContain("Calibrated, and fit to fly\nWrote site/a.yaml\nNext: viral-fusion check site/a.yaml");
  expect(read("site/a.yaml")).toMatch(/^# The hall\nanchors:\n {2}100: [^]*rollPitchYawDeg[^]*gravity: 9.81 # local/);
  const { anchors, imu } = parse(read("site/a.yaml"));
  expectLayout(anchors);
  expect(Math.hypot(...imu.mount.rollPitchYawDeg)).toBeLessThan(5);
  expect(cli("run", "site/a.yaml", "--out", "a.tum").status).toBe(0);
});

test("a record with a survey becomes a flight file with anchors, which runs", () => {
  const { anchors } = walk.scenario;
  const ids = Object.keys(anchors);
  const survey = { anchors: ids, height: ids.map((id) => anchors[id][2]) };
  const readings = ids.flatMap((antenna) =>
    ids.map((anchor) => ({
      type: "range",
      time: 0,
      antenna,
      anchor,
      range: distance(anchors[antenna], anchors[anchor]),
    })),
  );
  const lines = [
    { type: "flight", ...walk.config, anchors: undefined, survey },
    ...Array(50).fill(readings).flat(),
    ...walk.samples(),
  ];
  writeFileSync(path("walk.jsonl"), lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
  const { stdout, stderr } = cli("calibrate", "walk.jsonl", "--out", "site/b.yaml", "--json");
  expect(stderr).not.toMatch(/error/);
  expect(Object.keys(JSON.parse(stdout).anchors)).toEqual(ids);
  const written = parse(read("site/b.yaml"));
  expect([written.survey, written.ranges.file]).toEqual([undefined, "../walk.jsonl"]);
  expectLayout(written.anchors);
  expect(cli("run", "site/b.yaml", "--out", "b.tum").status).toBe(0);
});

test("what live recorded becomes a file with the user's own keys, and no default", () => {
  const keys = {
    anchors: walk.scenario.anchors,
    anchorFrame: { centre: [0, 0, 1], shiftSigma: [0.1, 0.1, 0.1], turnSigma: [0, 0, 0.02] },
    antennas: walk.config.antennas,
    imu: { topic: "/imu", gyroNoiseDensity: 0.00025 },
    ranges: { topic: "/uwb", unit: "mm", fields: { range: "distance" } },
    odometry: { vio: {} },
    window: { states: 12 },
    body: "frd",
    ros: { tf: true },
  };
  writeFileSync(path("own.yaml"), JSON.stringify(keys));
  const input = [...walk.samples()].filter(({ time }) => time < 10).map((line) => `${JSON.stringify(line)}\n`);
  const live = spawnSync(process.execPath, ["dist/cli.js", "live", path("own.yaml"), "--record", path("own.jsonl")], {
    input: input.join(""),
    stdio: ["pipe", "ignore", "ignore"],
  });
  expect(live.status).toBe(0);
  expect(cli("calibrate", "own.jsonl", "--out", "again.yaml").status).toBe(0);
  const { calibration, odometry, ...written } = parse(read("again.yaml"));
  const file = "own.jsonl";
  expect(written).toEqual({
    ...keys,
    imu: { ...keys.imu, file },
    ranges: { ...keys.ranges, file },
    odometry: undefined,
  });
  expect(["file", "mount", "timeOffset", "scale"]).toEqual(expect.arrayContaining(Object.keys(odometry.vio)));
  expect(calibration.version).toBe(1);
  // The record is in metres, whatever the topic was in.
  expect(cli("run", "again.yaml", "--out", "again.tum").status).toBe(0);
  const [time, ...position] = read("again.tum").trim().split("\n").at(-1).split(" ").slice(0, 4).map(Number);
  expect(distance(position, walk.truth(time).position)).toBeLessThan(0.15);
});

test("a fit that contradicts the given anchors is refused, and writes no file", () => {
  const { anchors } = walk.scenario;
  const swapped = { 100: anchors[101], 101: anchors[100], 102: anchors[102], 103: "unknown" };
  writeFileSync(path("walk/swapped.yaml"), JSON.stringify({ ...parse(read("walk/flight.yaml")), anchors: swapped }));
  const { status, stderr } = cli("calibrate", "walk/swapped.yaml", "--out", "swapped.yaml");
  expect(stderr).toMatch(/swapped.yaml: the flight contradicts .* the ids 100 and 101 are swapped/);
  expect([status, existsSync(path("swapped.yaml"))]).toEqual([1, false]);
});

test("it overwrites no input, under any name, and leaves nothing behind", async () => {
  symlinkSync(path("walk/flight.yaml"), path("soft.yaml"));
  linkSync(path("walk/ranges.csv"), path("hard.yaml"));
  const before = readdirSync(path());
  for (const out of ["walk/flight.yaml", "soft.yaml", "hard.yaml"])
    expectRefusal(cli("calibrate", "walk", "--out", out), /would overwrite the input/);
  expectRefusal(cli("calibrate", "walk", "--out", "c.yaml", "--report", "./c.yaml"), /would overwrite the output/);
  expectRefusal(cli("calibrate", "walk", "--out", "c.yaml", "--report", "no/c.html"), /there is no folder/);
  await expect(calibrate(path("walk"), { out: path("soft.yaml") })).rejects.toThrow("would overwrite");
  expect(readdirSync(path())).toEqual(before);
});

test("a change to a mount that aliases share reaches only its own sensor", () => {
  const text = `start: { side: below }
odometry:
  a: &a
    file: a.tum
    mount:
      orientation: { w: 1, x: 0, y: 0, z: 0 } # by eye
  b: *a
  c: { <<: *a, file: c.tum }
`;
  const changes = [
    { path: ["odometry", "a", "mount", "orientation"], value: { w: 0, x: 0, y: 0, z: 1 } },
    { path: ["odometry", "c", "mount", "position"], value: [1, 2, 3] },
    { path: ["start", "side"], value: undefined },
  ];
  const written = rewrite(text, changes, (file) => `../${file}`);
  const orientation = { w: 1, x: 0, y: 0, z: 0 };
  expect(written).toContain("rollPitchYawDeg: [0, 0, 180] # by eye");
  expect(parse(written)).toEqual({
    start: {},
    odometry: {
      a: { file: "../a.tum", mount: { rollPitchYawDeg: [0, 0, 180] } },
      b: { file: "../a.tum", mount: { orientation } },
      c: { file: "../c.tum", mount: { orientation, position: [1, 2, 3] } },
    },
  });
});

test("the demo flies on the anchors that it found", () => {
  const { stdout } = cli("demo", "unmeasured", "--report", "demo.html");
  expect(Number(/position RMSE of ([\d.]+) m/.exec(stdout)[1])).toBeLessThan(0.06);
  expect(read("demo.html")).toContain('"covariance":');
});
