import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { distance } from "../../ts/geometry/vector";
import { LineWriter } from "../../ts/live/lines/writer";
import { simulate } from "../../ts/simulation/simulate";
import { workspace } from "../cli/command";
import { startBoard } from "./board";
import { asLines, eastUpLeft } from "./flight";

const { path } = workspace();

test("each getPose is answered once and in order, with the pose at the last IMU sample, and changes nothing", () => {
  const room = simulate("room", { duration: 4, imu: { rate: 50 } });
  writeFileSync(path("flight.yaml"), JSON.stringify(room.config));
  const live = (lines) =>
    spawnSync(process.execPath, [resolve("dist/cli.js"), "live", path("flight.yaml"), "--no-covariance"], {
      input: asLines(lines),
      encoding: "utf8",
      maxBuffer: Infinity,
    })
      .stdout.trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  const samples = [...room.samples()];
  const stamps = samples.filter(({ type }) => type === "imu").map(({ time }) => time);
  const asked = samples.flatMap((one) => (one.type === "imu" ? [one, { type: "getPose", id: one.time }] : one));
  const lines = live([...asked, { type: "reset" }, { type: "getPose", id: { no: "id" } }]);
  const answers = lines.filter(({ type }) => type === "pose");
  expect(answers.map(({ id }) => id)).toEqual([...stamps, undefined]);
  for (const answer of [answers[0], answers.at(-1)])
    expect(answer).toMatchObject({ estimate: null, waitingFor: expect.arrayContaining([expect.any(String)]) });
  for (const { id, estimate } of answers.slice(100, -1)) {
    expect(estimate.time).toBe(id);
    expect(distance(estimate.position, room.truth(id).position)).toBeLessThan(0.3);
    expect(estimate).not.toHaveProperty("covariance");
  }
  expect(lines.filter(({ type }) => type !== "pose")).toEqual(live([...samples, { type: "reset" }]));
});

test("in real time, a pose that has gone stale is answered as lost", async () => {
  const { keys, samples } = eastUpLeft();
  const { session, play } = await startBoard(keys);
  const answers = [];
  session.onAnswer = (answer) => answers.push(answer);
  await play(samples, 2.2);
  session.ask({ type: "getPose" });
  await play([], 4);
  session.ask({ type: "getPose" });
  expect(answers.map(({ estimate }) => estimate.phase === "lost")).toEqual([false, true]);
  await session.finish();
});

test("a slow reader loses estimates, and no answer", () => {
  const [written, pending] = [[], []];
  const stream = { write: (text, done) => (written.push(text), pending.push(done)) };
  const writer = new LineWriter(stream, { drop() {} });
  for (let id = 0; id < 100; id++) {
    writer.answer({ id, estimate: null, waitingFor: [] });
    for (let count = 0; count < 5; count++) writer.estimate({ estimate: { time: id, covariance: [] } });
  }
  writer.forget();
  while (pending.length > 0) pending.shift()();
  const lines = written.join("").trim().split("\n");
  expect(lines.map((line) => JSON.parse(line).id)).toEqual([...Array(100).keys()]);
});
