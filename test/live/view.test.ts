import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { hostAndPort } from "../../ts/cli/values";
import { createEstimator } from "../../ts/estimator/create";
import { deliver } from "../../ts/estimator/sample";
import { isOwnRequest } from "../../ts/live/view/address";
import { Ring, RING_BYTES } from "../../ts/live/view/ring";
import { Tap } from "../../ts/live/view/tap";
import { simulate } from "../../ts/simulation/simulate";
import { decode } from "../../ts/viewer/live/feed";
import { KEPT_SECONDS, Relay } from "../../ts/viewer/live/relay";
import { buildRecord } from "../../ts/viewer/record/build";
import { Recorder } from "../../ts/viewer/record/recorder";
import { expectRefusal, workspace } from "../cli/command";
import { asLines } from "./flight";
import { watching } from "./watched";

const { cli, path } = workspace();
const watch = watching();
const room = simulate("room", { duration: 6, imu: { rate: 50 } });
const samples = [...room.samples()];
const flight = path("flight.yaml");
writeFileSync(flight, JSON.stringify(room.config));

async function get(url, options = {}) {
  const [response] = await once(request(url, { agent: false, ...options }).end(), "response");
  return { code: response.statusCode, text: Buffer.concat(await response.toArray()).toString() };
}

describe("the feed", () => {
  const batches = [];
  let direct;
  beforeAll(async () => {
    const estimator = await createEstimator(room.config);
    const [tap, recorder] = [new Tap([], (batch) => batches.push(batch)), new Recorder(room.config)];
    for (const listener of [tap, recorder]) listener.attach(estimator);
    for (const sample of samples) deliver(estimator, sample);
    tap.flush();
    direct = buildRecord(recorder, { name: "", status: estimator.status });
  });
  const relayed = (lists) => {
    const relay = new Relay(room.config);
    for (const events of lists) relay.take(events);
    return relay.record();
  };
  const plotted = ({ time, states, correlation, protection, links, phases }) =>
    JSON.stringify([time, states, correlation, protection.level, links, phases]);

  test("gives the plots that a recorder beside the estimator has", () =>
    expect(plotted(relayed(batches.map(decode)))).toBe(plotted(direct)));

  test("can be joined at any batch", () => {
    for (const first of [1, 5, 6, 7])
      expect(relayed(batches.slice(first).map(decode)).states.position.value[0].at(-1)).toBe(
        direct.states.position.value[0].at(-1),
      );
  });

  test("is kept by a page for the last minutes only", () => {
    const events = batches.flatMap(decode);
    const later = (lap) => events.map(([name, event]) => [name, { ...event, time: event.time + 20 * lap }]);
    const { time, links } = relayed(Array.from({ length: 10 }, (_, lap) => later(lap)));
    expect(time.at(-1)).toBeGreaterThan(180);
    for (const first of [time[0], links[0].time[0]]) expect(first).toBeGreaterThan(time.at(-1) - KEPT_SECONDS - 0.01);
  });
});

test("the ring keeps to its size, and tells a page that fell behind, or is of another flight, to start afresh", () => {
  const ring = new Ring();
  const batch = (count) => `${count}`.padEnd(99_999, `-${count}`);
  ring.add(batch(0));
  const early = ring.after("");
  expect(ring.after(early.cursor)).toMatchObject({ isAfresh: false, lines: Buffer.alloc(0) });
  expect(new Ring().after(early.cursor).isAfresh).toBe(true);
  for (let count = 1; count < 200; count++) ring.add(batch(count));
  const answers = [ring.after(early.cursor)];
  while (answers.at(-1).hasMore) answers.push(ring.after(answers.at(-1).cursor));
  expect(answers.map(({ isAfresh }) => isAfresh)).toEqual(answers.map((_, index) => index === 0));
  const kept = Math.floor(RING_BYTES / 100_000);
  expect(answers.flatMap(({ lines }) => `${lines}`.split("\n").slice(0, -1))).toEqual(
    Array.from({ length: kept }, (_, index) => batch(200 - kept + index)),
  );
});

test.each([
  ["127.0.0.1", { host: "localhost:9000" }, true],
  ["127.0.0.1", { host: "[::1]:80", origin: "http://[::1]:80" }, true],
  ["127.0.0.1", { host: "192.0.2.7:80" }, false],
  ["127.0.0.1", { host: "127.0.0.1.example.com" }, false],
  ["127.0.0.1", { host: "localhost:80", origin: "http://localhost:81" }, false],
  ["127.0.0.1", { host: "localhost:80", origin: "null" }, false],
  ["127.0.0.1", {}, false],
  ["0.0.0.0", { host: "192.0.2.7:80" }, true],
  ["0.0.0.0", { host: `${hostname()}.local:80` }, true],
  ["0.0.0.0", { host: "example.com:80", origin: "http://example.com:80" }, false],
  ["drone.example", { host: "Drone.example:80" }, true],
])("on %s, %j is answered: %s", (listening, headers, isOwn) => expect(isOwnRequest(headers, listening)).toBe(isOwn));

test("the option takes a port, or a host too", () => {
  expect(["8080", "0.0.0.0:80", "[::]:1"].map(hostAndPort)).toEqual([
    { host: "127.0.0.1", port: 8080 },
    { host: "0.0.0.0", port: 80 },
    { host: "::", port: 1 },
  ]);
  for (const text of ["65536", "-1", "80.5", ":80", "0.0.0.0", "flight.yaml"])
    expect(() => hostAndPort(text)).toThrow(/Give a port/);
});

test("it only reads, answers only its own page, and keeps its port", async () => {
  const { url } = await watch(flight, "--view");
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  const asked = [
    ["", {}],
    ["feed", {}],
    ["feed", { method: "POST" }],
    ["cli.js", {}],
    ["feed", { headers: { host: "example.com" } }],
    ["feed", { headers: { origin: "http://example.com" } }],
  ];
  const answers = await Promise.all(asked.map(([name, options]) => get(url + name, options)));
  expect(answers.map(({ code }) => code)).toEqual([200, 200, 405, 404, 403, 403]);
  const { port } = new URL(url);
  expectRefusal(cli("live", flight, "--view", port, "--record", "no.jsonl"), /--view: port \d+ is in use. Choose/);
  expect(existsSync(path("no.jsonl"))).toBe(false);
});

test("with a page that reads nothing, and one that has vanished, it prints what it does with none, and ends", async () => {
  const run = await watch(flight, "--view");
  const { host, port } = new URL(run.url);
  const [stalled, vanished] = [0, 1].map(() => connect(Number(port), "127.0.0.1").on("error", () => {}));
  for (const socket of [stalled, vanished]) {
    socket.write(`GET / HTTP/1.1\r\nHost: ${host}\r\n\r\n`.repeat(30));
    await once(socket, "readable");
  }
  vanished.resetAndDestroy();
  run.child.stdin.end(asLines(samples));
  expect(await run.closed).toEqual([0, null]);
  stalled.destroy();
  const options = { input: asLines(samples), encoding: "utf8", maxBuffer: Infinity };
  const { stdout } = spawnSync(process.execPath, [resolve("dist/cli.js"), "live", flight], options);
  expect(run.lines.length).toBeGreaterThan(40);
  expect(asLines(run.lines).trim()).toBe(stdout.trim());
  expect(run.stderr).toBe(`Watch it at ${run.url}\n`);
});
