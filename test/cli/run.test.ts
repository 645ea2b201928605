import { McapIndexedReader, TempBuffer } from "@mcap/core";
import Ajv from "ajv";
import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { AXES } from "../../ts/estimator/integrity/protection";
import { WRITERS } from "../../ts/formats/estimates";
import { replay } from "../../ts/node";
import { describeShared, SHARED } from "../formats/reading";
import { MESSAGES, TOPICS, writeBag } from "../formats/recorders";
import { expectRefusal, workspace } from "./command";

const { cli, path } = workspace();
const text = (name) => readFileSync(path(name), "utf8");
const table = (name, gap) =>
  text(name)
    .trim()
    .split("\n")
    .map((line) => line.split(gap));
const estimates = [];

beforeAll(async () => {
  cli("simulate", "lattice", "--out", "flight", "--duration", "6");
  await replay(path("flight"), { onEstimate: (estimate) => estimates.push(estimate) });
});

test("writes TUM, as the library's replay gives it, and a summary", () => {
  const { status, stdout, stderr } = cli("run", "flight", "--out", "a.tum", "--summary", "a.json");
  expect([status, stderr]).toEqual([0, ""]);
  const { time, position, orientation: q } = estimates.at(-1);
  const rows = table("a.tum", " ");
  expect(rows).toHaveLength(estimates.length);
  expect(rows.at(-1).map(Number)).toEqual(
    [time, ...position, q.x, q.y, q.z, q.w].map((value) => expect.closeTo(value, 5)),
  );
  const read = table("flight/ranges.csv", ",").length - 1;
  expect(stdout).toMatch(new RegExp(`^ranges +${read} `, "m"));
  expect(JSON.parse(text("a.json"))).toMatchObject({
    estimates: rows.length,
    findings: [],
    status: { ranges: { received: read } },
  });
  expect(JSON.parse(cli("eval", "a.tum", "flight/truth/truth.tum", "--json").stdout).positionRmse).toBeLessThan(0.3);
});

test("writes the state and its sigmas as CSV, at the IMU's stamps", () => {
  expect(cli("run", "flight/flight.yaml", "--out", "a.csv", "--rate", "imu").status).toBe(0);
  const [header, ...rows] = table("a.csv", ",");
  expect(rows.map(([time]) => time)).toEqual(
    table("flight/imu.csv", ",")
      .slice(-rows.length)
      .map(([time]) => time),
  );
  expect(rows.length).toBeGreaterThan(30 * estimates.length);
  const sigma = Number(rows.at(-1)[header.indexOf("sigma_y")]);
  expect(Math.abs(Math.log(sigma / Math.sqrt(estimates.at(-1).covariance[16])))).toBeLessThan(0.5);
});

test("ends each CSV row with its phase, resets and bounds, and eval reads it with or without them", () => {
  cli("run", "flight", "--out", "new.csv");
  const [header, ...rows] = table("new.csv", ",");
  expect(header.slice(31)).toEqual([
    "sigma_accel_bias_z",
    "phase",
    "resets",
    ...["protection", "valid"].flatMap((name) => AXES.map((axis) => `${name}_${axis}`)),
    ...["latitude", "longitude", "altitude"],
  ]);
  expect(rows.map((row) => row.slice(32, 34))).toEqual(estimates.map(({ phase, resets }) => [phase, String(resets)]));
  expect(rows.map((row) => row.slice(34, 40).map(Number))).toEqual(
    estimates.map(({ protection, valid }) => [
      ...AXES.map((axis) => Number(protection[axis].toPrecision(6))),
      ...AXES.map((axis) => Number(valid[axis])),
    ]),
  );
  writeFileSync(path("old.csv"), [header, ...rows].map((row) => `${row.slice(0, 32)}\n`).join(""));
  const [now, before] = ["new.csv", "old.csv"].map((name) => cli("eval", name, "flight/truth/truth.tum", "--json"));
  expect([now.stdout, now.stderr]).toEqual([before.stdout, before.stderr.replace("old.csv", "new.csv")]);
  expect(JSON.parse(now.stdout).positionRmse).toBeLessThan(0.3);
});

test("a lost pose says so in its CSV row", async () => {
  const lines = [];
  (await WRITERS[".csv"]((line) => lines.push(line), {})).estimate({ ...estimates[0], phase: "lost", resets: 3 });
  expect(lines[1]).toMatch(/,lost,3,/);
});

test("writes MCAP whose messages fit Foxglove's schemas, and that eval reads", async () => {
  expect(cli("run", "flight", "--out", "a.mcap").status).toBe(0);
  const reader = await McapIndexedReader.Initialize({
    readable: new TempBuffer(new Uint8Array(readFileSync(path("a.mcap")))),
  });
  const [ajv, json] = [new Ajv({ strict: false }), (bytes) => JSON.parse(Buffer.from(bytes).toString())];
  const schemas = new Map([...reader.schemasById].map(([id, { data }]) => [id, json(data)]));
  const byTopic = {};
  for await (const { channelId, data } of reader.readMessages()) {
    const { topic, schemaId } = reader.channelsById.get(channelId);
    expect(ajv.validate(schemas.get(schemaId), json(data)) || ajv.errors).toBe(true);
    (byTopic[topic] ??= []).push(json(data));
  }
  expect(byTopic["/pose"].map(({ pose }) => Object.values(pose.position))).toEqual(
    estimates.map(({ position }) => [...position]),
  );
  expect(byTopic["/phase"]).toEqual(estimates.map(({ phase, resets }) => ({ phase, resets })));
  expect(byTopic["/protection"]).toEqual(
    JSON.parse(JSON.stringify(estimates.map(({ protection, valid }) => ({ protection, valid })))),
  );
  expect(byTopic["/anchors"][0].entities[0].spheres).toHaveLength(4);
  expect(byTopic["/status"].at(-1).ranges.used).toBeGreaterThan(0);
  const scored = cli("eval", "flight/truth/truth.tum", "a.mcap", "--topic", "/pose", "--json");
  expect(JSON.parse(scored.stdout).positionRmse).toBeLessThan(0.3);
});

test("an MCAP has no transform while the heading is unknown or the pose is lost", async () => {
  const chunks = [];
  const writer = await WRITERS[".mcap"](
    (bytes) => chunks.push(Buffer.from(bytes)),
    {},
    { alertLimit: { horizontal: 2, vertical: 2, heading: 0.5 }, start: {} },
  );
  const sure = estimates.at(-1);
  writer.estimate({ ...sure, time: 1, protection: { ...sure.protection, heading: Infinity } });
  writer.estimate({ ...sure, time: 2 });
  writer.estimate({ ...sure, time: 3, phase: "lost" });
  await writer.finish();
  const reader = await McapIndexedReader.Initialize({
    readable: new TempBuffer(new Uint8Array(Buffer.concat(chunks))),
  });
  const times = [];
  for await (const { logTime } of reader.readMessages({ topics: ["/tf"] })) times.push(logTime);
  expect(times).toEqual([2_000_000_000n]);
});

test("a run that never starts says why, and leaves the old file alone", () => {
  cpSync(path("flight"), path("dead"), { recursive: true });
  writeFileSync(path("dead/ranges.csv"), text("flight/ranges.csv").split("\n", 3).join("\n"));
  writeFileSync(path("dead/old.tum"), "kept");
  const before = readdirSync(path("dead"));
  expectRefusal(
    cli("run", "dead", "--out", "dead/old.tum", "--summary", "dead/s.json"),
    /never started. It was waiting for: .*range/,
  );
  expect([readdirSync(path("dead")), text("dead/old.tum")]).toEqual([before, "kept"]);

  const checked = cli("check", "dead", "--json");
  expect([checked.status, JSON.parse(checked.stdout).findings[0].kind]).toEqual([1, "start"]);
});

test.each([
  [["run", "flihgt", "--out", "a.tum"], /no such file. Did you mean flight\?/],
  [["run", "flight/truth", "--out", "a.tum"], /holds no flight.yaml/],
  [["run", "flight", "--out", "a.txt"], /End the name in .tum, .csv, .mcap or .geojson/],
  [["run", "flight", "--out", "a.geojson"], /Add origin or gnss/],
  [["run", "flight", "--out", "flight/imu.csv"], /already uses that file/],
  [["run", "flight", "--out", "nowhere/a.tum"], /there is no folder nowhere/],
  [["check", "flight", "--init", "b.yaml"], /is not a ROS recording/],
])("refuses %j", (words, message) => expectRefusal(cli(...words), message));

test("finishes its file though nobody reads its output", () => {
  const script = '"$0" "$1" run flight --out piped.tum 2>errors | true';
  execFileSync("sh", ["-c", script, process.execPath, resolve("dist/cli.js")], { cwd: path() });
  expect([text("errors"), table("piped.tum", " ").length]).toEqual(["", estimates.length]);
});

test("reports the package's version", () => {
  expect(cli("--version").stdout.trim()).toBe(JSON.parse(readFileSync("package.json", "utf8")).version);
});

test("check reports a sound flight's streams and anchors", () => {
  const { status, stdout } = cli("check", "flight");
  expect(status).toBe(0);
  expect(stdout).toMatch(/^imu +\d+ +400.0 .*^4 anchors, flat.*No faults found/ms);
});

test("check lists a recording and starts a flight file, which must be filled in and is never replaced", () => {
  const topics = { "/imu": TOPICS["/imu"], '/u"wb: #': TOPICS["/uwb"] };
  writeFileSync(
    path("a.bag"),
    writeBag(
      topics,
      MESSAGES.map((message) => message.with(0, message[0].replace("/uwb", '/u"wb: #'))),
    ),
  );
  const listed = JSON.parse(cli("check", "a.bag", "--init", "flight/new.yaml", "--json").stdout);
  expect(listed.topics[0]).toMatchObject({ name: "/imu", count: 60, rate: expect.closeTo(100), kind: "imu" });
  expectRefusal(cli("check", "flight/new.yaml"), /new.yaml:4: anchors.0\[0\]: must be a number/);

  let count = 0;
  const filled = text("flight/new.yaml").replace(/: \[x, y, z]/g, () => `: [${count++}, ${count ** 2}, 1]`);
  writeFileSync(path("flight/new.yaml"), filled);
  expect(JSON.parse(cli("check", "flight/new.yaml", "--json").stdout).streams.map(({ count }) => count)).toEqual([
    60, 60,
  ]);
  expect(cli("check", "a.bag", "--show", "/imu").stdout).toMatch(/^linear_acceleration.z: 6$/m);
  expectRefusal(cli("check", "a.bag", "--init", "flight/new.yaml"), /exists already/);
  expect(text("flight/new.yaml")).toBe(filled);
  expectRefusal(cli("run", "a.bag", "--out", "a.tum"), /is a recording, not a flight file/);
});

describeShared("a real bag", () => {
  test("scores 0.20 m or better", () => {
    const flight = join(SHARED, "logs/sair");
    // One antenna that is moved gently shows its heading to no better than the alert limit.
    expect(cli("run", flight, "--out", "bag.tum").stderr.trim().split("\n")).toEqual([
      expect.stringContaining("motion that reveals the heading"),
    ]);
    const scored = execFileSync(process.execPath, [join(SHARED, "tools/score.mjs"), flight, path("bag.tum")]);
    expect(JSON.parse(scored).positionRmse).toBeLessThan(0.2);
  });
});
