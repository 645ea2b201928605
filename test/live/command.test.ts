import { spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { WebSocketServer } from "ws";
import { score } from "../../ts/simulation/score";
import { simulate } from "../../ts/simulation/simulate";
import { expectRefusal, workspace } from "../cli/command";
import { mockAutopilot } from "./autopilot";
import { until } from "./board";
import { asLines, near } from "./flight";

const { cli, path } = workspace();
const room = simulate("room", { duration: 20 });
const samples = [...room.samples()];
const between = (from, to) => samples.filter(({ time }) => time >= from && time < to);
const children = [];
beforeAll(() => writeFileSync(path("flight.yaml"), JSON.stringify({ ...room.config, body: "flu" })));
afterEach(() => children.splice(0).forEach((child) => child.kill("SIGKILL")));

function live(words, { flags = [], reads = true } = {}) {
  const child = spawn(process.execPath, [...flags, resolve("dist/cli.js"), "live", ...words], { cwd: path() });
  children.push(child);
  const run = { child, estimate: [], status: [], stderr: "", closed: once(child, "close") };
  run.read = () =>
    createInterface(child.stdout).on("line", (line) => ((fields) => run[fields.type].push(fields))(JSON.parse(line)));
  if (reads) run.read();
  child.stderr.on("data", (text) => (run.stderr += text));
  child.stdin.on("error", () => {});
  return run;
}

async function piped(words, text) {
  const run = live(words);
  run.child.stdin.end(text);
  return { ...run, code: (await run.closed)[0], stderr: run.stderr };
}

const rowsOf = (name) => readFileSync(path(name), "utf8").trim().split("\n");
const samplesIn = (name) => rowsOf(name).filter((row) => /^\{"type":"(?!flight|sent|unsent).*\}$/.test(row)).length;
const posesIn = (name) =>
  rowsOf(name)
    .filter((row) => !row.startsWith("#"))
    .map((row) => row.split(" ").map(Number))
    .map(([time, a, b, c, x, y, z, w]) => ({ time, position: [a, b, c], orientation: { w, x, y, z } }));
const errorOf = (simulation, poses) => score(simulation, poses, { from: 5 }).positionRmse;

test("a flight piped in scores as run does, and so does its recording", async () => {
  cli("simulate", "room", "--out", "room", "--duration", "20");
  cli("run", "room", "--out", "run.tum");
  const { code, estimate, status, stderr } = await piped(["room", "--record", "room.jsonl"], asLines(samples));
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect([status[0].phase, status.at(-1).phase]).toEqual(["waiting", "tracking"]);
  expect(status.at(-1)).toMatchObject({ solves: { skipped: 0, explored: 0 }, dropped: {} });
  expect(
    rowsOf("room.jsonl")
      .slice(1)
      .map((row) => JSON.parse(row))
      .filter(({ type }) => type !== "sent"),
  ).toEqual(JSON.parse(JSON.stringify(samples)));
  expect(cli("run", "room.jsonl", "--out", "replay.tum")).toMatchObject({ status: 0, stderr: "" });
  for (const poses of [estimate, posesIn("replay.tum")]) {
    expect(Math.abs(errorOf(room, poses) / errorOf(room, posesIn("run.tum")) - 1)).toBeLessThan(0.1);
    expect(Math.abs(poses.length - posesIn("run.tum").length)).toBeLessThanOrEqual(1);
  }
});

test("anchors with no file are surveyed from the input, live and in the replay", async () => {
  const field = simulate("field", { duration: 6 });
  const { readings, ...survey } = field.survey;
  writeFileSync(path("field.yaml"), JSON.stringify({ ...field.config, anchors: undefined, survey }));
  const ranges = readings.map(({ from, to, range }) => ({ type: "range", time: 0, antenna: from, anchor: to, range }));
  const run = await piped(["field.yaml", "--record", "field.jsonl"], asLines([...ranges, ...field.samples()]));
  expect(run.status[0].waitingFor).toEqual([expect.stringContaining("ranges between the anchors 100, 101, 102")]);
  expect(run.status.at(-1).anchors["102"]).toEqual(near([24.14, -14.15, 1], 0.1));
  expect(run.status.at(-1).ranges.dropped["unknown antenna"]).toBeUndefined();
  expect(cli("run", "field.jsonl", "--out", "field.tum").status).toBe(0);
  expect(posesIn("field.tum").at(-1).position).toEqual(near(run.estimate.at(-1).position, 0.01));
});

test("a pipe loses nothing to a reader that starts late", async () => {
  const run = live(["flight.yaml", "--rate", "imu"], { reads: false });
  run.child.stdin.end(asLines(between(0, 6)));
  await until(() => run.child.stdout.readableLength >= run.child.stdout.readableHighWaterMark);
  run.read();
  await run.closed;
  const times = run.estimate.map(({ time }) => time);
  expect(times).toHaveLength(Math.round((6 - times[0]) * 200));
});

test("in real time a reader that never reads stalls neither the links nor the exit", async () => {
  const mock = await mockAutopilot();
  const run = live(["flight.yaml", "--rate", "imu", "--mavlink", mock.url], { reads: false });
  let tenths = 0;
  await mock.timesync();
  // With so little ahead of the solver, even a slow machine soon has a fresh pose.
  while (!(run.stderr.includes("unread output") && mock.all("ODOMETRY").length)) {
    run.child.stdin.write(asLines(between(tenths / 10, ++tenths / 10)));
    await new Promise((next) => setTimeout(next, tenths < 10 ? 0 : 10 * tenths));
  }
  await mock.timesync();
  run.child.kill("SIGTERM");
  expect(await once(run.child, "exit")).toEqual([0, null]);
  await until(() => mock.all("HEARTBEAT").at(-1).systemStatus === 7);
  await mock.close();
});

test("TIMESYNC is answered and poses flow while a solve never ends", async () => {
  const hang = `
    const { instantiate } = WebAssembly;
    WebAssembly.instantiate = async (...given) => {
      const { exports } = await instantiate(...given);
      const solve = (...words) => {
        if (!require("fs").existsSync("hang")) return exports.solve(...words);
        require("fs").writeFileSync("hanging", "");
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
      };
      return { exports: { ...exports, solve } };
    };`;
  writeFileSync(path("hang.cjs"), hang);
  const mock = await mockAutopilot();
  const run = live(["flight.yaml", "--rate", "imu", "--mavlink", mock.url], { flags: ["--require", path("hang.cjs")] });
  run.child.stdin.write(asLines(between(0, 3)));
  // The phase alone may change before the solver has started, on a busy machine.
  await until(() => run.status.some(({ solves }) => solves.done > 0));
  writeFileSync(path("hang"), "");
  // Some of the steps may be skipped, but not 15 in a row.
  run.child.stdin.write(asLines(between(3, 5)));
  await until(() => existsSync(path("hanging")));
  run.child.stdin.write(asLines(between(5, 5.1)));
  await until(() => run.estimate.at(-1)?.time > 5.09);
  expect((await mock.timesync()).tc1).toBeGreaterThan(0n);
  await mock.close();
});

test.each(["SIGINT", "SIGTERM"])("UDP and a pipe combine, junk is counted, and %s flushes", async (signal) => {
  const run = live(["flight.yaml", "--input", "udp://:0", "--input", "-", "--record", `${signal}.jsonl`]);
  await until(() => run.stderr.includes("\n"));
  const [, port] = /Listening on udp:\/\/127\.0\.0\.1:(\d+)/.exec(run.stderr);
  const recorded = () => samplesIn(`${signal}.jsonl`);
  // Each part comes from a new socket, as from a sender that has restarted.
  async function send(text) {
    const socket = createSocket("udp4");
    await new Promise((sent) => socket.send(text, Number(port), "127.0.0.1", sent));
    socket.close();
  }
  await send("{ junk");
  for (let half = 0; half < 6; half++) {
    const part = between(half / 2, (half + 1) / 2);
    await send(asLines(part.filter(({ type }) => type !== "imu")).trim());
    run.child.stdin.write(asLines(part.filter(({ type }) => type === "imu")));
    await until(() => recorded() === between(0, (half + 1) / 2).length);
  }
  run.child.kill(signal);
  expect(await run.closed).toEqual([0, null]);
  expect(run.status.at(-1)).toMatchObject({ imu: { received: 600 }, dropped: { "malformed line": 1 } });
  expect(run.estimate.at(-1).position).toEqual(near(room.truth(2.9).position, 0.3));
});

test("the built command speaks to rosbridge", async () => {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(server, "listening");
  writeFileSync(path("ros.yaml"), JSON.stringify({ ...room.config, ranges: { topic: "/uwb" } }));
  const run = live(["ros.yaml", "--input", `ws://127.0.0.1:${server.address().port}`]);
  const [client] = await once(server, "connection");
  client.send(JSON.stringify({ op: "publish", topic: "/uwb", msg: { tag: "200.A", anchor: 100, range: 4 } }));
  client.ping();
  await once(client, "pong");
  run.child.kill("SIGINT");
  expect(await run.closed).toEqual([0, null]);
  expect(run.status.at(-1).ranges).toMatchObject({ received: 1, dropped: {} });
  server.close();
});

test("a recording outlives a kill, and replays even with a torn end", async () => {
  const run = live(["flight.yaml", "--realtime", "--record", "killed.jsonl"]);
  run.child.stdin.write(asLines(between(0, 4)));
  await until(() => existsSync(path("killed.jsonl")) && samplesIn("killed.jsonl") === between(0, 4).length);
  run.child.kill("SIGKILL");
  await run.closed;
  writeFileSync(path("killed.jsonl"), '{"type":"imu","ti\0\0\0', { flag: "a" });
  const { status, stderr } = cli("run", "killed.jsonl", "--out", "killed.tum");
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringMatching(/killed.jsonl:\d+: .* damaged: 1/) });
  expect(posesIn("killed.tum").at(-1).time).toBeCloseTo(3.9);
});

test("a pipe that ends before the estimator starts is a failure, with the reason", async () => {
  const { code, stderr } = await piped(["flight.yaml"], asLines(samples.filter(({ type }) => type === "imu")));
  expect({ code, stderr }).toEqual({
    code: 1,
    stderr: expect.stringContaining("waiting for: ranges to at least 3 anchors"),
  });
});

test.each([
  [/--input tcp:.*: give -, udp/, "flight.yaml --input tcp://127.0.0.1:1"],
  [/bare.yaml: body: is missing.* flu/, "bare.yaml --mavlink udp://127.0.0.1:1"],
  [/add --mavlink/, "flight.yaml --input mavlink"],
  [/has no imu/, "bare.yaml --rate imu"],
  [/names no topic/, "bare.yaml --input ws://127.0.0.1:1"],
  [/bare.yaml: exists already/, "flight.yaml --record bare.yaml"],
])("refuses with %s", (message, words) => {
  const text = JSON.stringify({ anchors: room.config.anchors, antennas: room.config.antennas });
  writeFileSync(path("bare.yaml"), text);
  expectRefusal(cli("live", ...words.split(" ")), message);
  expect(rowsOf("bare.yaml")).toEqual([text]);
});

test("a port that is taken is refused, and leaves no recording", async () => {
  const taken = await mockAutopilot();
  expectRefusal(
    cli("live", "flight.yaml", "--input", taken.url, "--record", "none.jsonl"),
    /Another program has that port/,
  );
  expect(existsSync(path("none.jsonl"))).toBe(false);
  await taken.close();
});

test.each([
  [
    "Unix time in ns",
    (sample) => ({ time: (1.7e9 + sample.time) * 1e9 }),
    /imu: .* Unix time in ns. Send time in seconds/,
  ],
  ["Unix time in ms", (sample) => ({ time: (1.7e9 + sample.time) * 1e3 }), /ranges: .* Unix time in ms. Send/],
  ["an uptime in ms", (sample) => ({ time: sample.time * 1e3 }), /imu: the stamps are 5 apart. Send time in seconds/],
  ["an snr of zero", () => ({ snr: 0 }), /error: .*never started.*\n +ranges: .*"weak signal".*ranges.minSnr/],
])("a run that never starts names %s", async (_, change, message) => {
  const { code, stderr } = await piped(
    ["flight.yaml"],
    asLines(between(0, 3).map((sample) => ({ ...sample, ...change(sample) }))),
  );
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
});

test("the cause is named while the input is still open", async () => {
  const run = live(["flight.yaml"]);
  run.child.stdin.write(asLines(between(0, 3).map((sample) => ({ ...sample, snr: 0 }))));
  await until(() => run.stderr.includes("\n"));
  expect(run.stderr).toMatch(/^warning: ranges: .*"weak signal".*ranges.minSnr/);
});

describe("--calibration", () => {
  test("restarts from the file that it saved, which a flight file may name too", async () => {
    const words = ["flight.yaml", "--calibration", "kept.json"];
    expect((await piped(words, asLines(between(0, 10)))).stderr).toBe("");
    const second = await piped(words, asLines(between(10, 12)));
    expect(second.estimate[0].phase).toBe("tracking");
    expect(second.status.at(-1).calibration).toEqual({ used: true, dropped: [] });
    expect(JSON.parse(readFileSync(path("kept.json"), "utf8")).pose.time).toBeCloseTo(12, 0);
    const other = { ...room.config, antennas: { other: [0, 0, 0] }, calibration: "kept.json" };
    writeFileSync(path("other.yaml"), JSON.stringify(other));
    expect((await piped(["other.yaml"], "")).stderr).toMatch(/calibration: dropped all of it/);
  });

  test("saves as it goes, and sets a damaged file aside", async () => {
    writeFileSync(path("cut.json"), '{"version":1,');
    const run = live(["flight.yaml", "--realtime", "--calibration", "cut.json"]);
    run.child.stdin.write(asLines(between(0, 3)));
    await until(() => readFileSync(path("cut.json"), "utf8").includes('"pose"'));
    run.child.kill("SIGKILL");
    await run.closed;
    expect(run.stderr).toMatch(/cut\.json: is not a whole JSON object/);
    expect(JSON.parse(readFileSync(path("cut.json"), "utf8")).version).toBe(1);
    expect(readFileSync(path("cut.json.damaged"), "utf8")).toBe('{"version":1,');
  });

  test("never replaces the flight file", () =>
    expectRefusal(cli("live", "flight.yaml", "--calibration", "flight.yaml"), /already uses that file/));
});
