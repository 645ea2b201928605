import { readFileSync, writeFileSync } from "node:fs";
import { Recorder } from "../../ts/live/recorder";
import { spawnSync } from "node:child_process";
import { workspace } from "../cli/command";
import { mockAutopilot } from "./autopilot";
import { setupOf, startBoard, until } from "./board";
import { asLines, eastUpLeft, near } from "./flight";

const { path } = workspace();
const { keys, samples } = eastUpLeft();
const parsed = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

test("a recording keeps what the autopilot got, and says once why it then got nothing", async () => {
  const mock = await mockAutopilot();
  const { session, play, time } = await startBoard({ ...keys, body: "flu" }, { mavlink: mock.url });
  const clock = { board: () => time.now };
  const recorder = await Recorder.open(path("flight.jsonl"), await setupOf(keys), session, clock);
  session.links.push((session.journal = recorder));
  recorder.add(samples[0]);
  await play(samples, 2, { settle: () => new Promise(setImmediate) });
  // The solver stalls, and the IMU goes on.
  session.solver.add = () => {};
  await play(samples, 4, { settle: () => new Promise(setImmediate) });
  await session.finish();
  const lines = parsed(readFileSync(path("flight.jsonl"), "utf8"));
  const toAutopilot = lines.filter(({ to }) => to === "mavlink");
  const sent = toAutopilot.filter(({ type }) => type === "sent");
  await until(() => mock.all("ODOMETRY").length >= sent.length);
  await mock.close();
  expect(sent.length).toBeGreaterThan(20);
  expect(sent.map(({ position, quality }) => [position, quality])).toEqual(
    mock.all("ODOMETRY").map(({ x, y, z, quality }) => [near([x, y, z], 0), quality]),
  );
  const unsent = toAutopilot.slice(toAutopilot.indexOf(sent.at(-1)) + 1);
  expect(unsent.at(-1)).toMatchObject({ type: "unsent", at: expect.closeTo(2.9, 0), reason: "the estimate is lost" });
  expect(new Set(unsent.map(({ reason }) => reason)).size).toBe(unsent.length);
  expect(lines.findLast(({ status }) => status).status.phase).toBe("lost");
});

test("--no-covariance changes nothing else, and a recording that holds the output pipes in to the same", () => {
  writeFileSync(path("flight.yaml"), JSON.stringify(keys));
  function live(input, ...words) {
    const run = spawnSync(process.execPath, ["dist/cli.js", "live", path("flight.yaml"), ...words], { input });
    expect([run.status, String(run.stderr)]).toEqual([0, ""]);
    return parsed(String(run.stdout)).filter(({ type }) => type === "estimate");
  }
  const whole = live(asLines(samples.filter(({ time }) => time < 3)), "--record", path("piped.jsonl"));
  const recording = readFileSync(path("piped.jsonl"), "utf8");
  expect(whole[0].covariance).toHaveLength(225);
  expect(live(recording, "--no-covariance")).toEqual(whole.map((line) => ({ ...line, covariance: undefined })));
  expect(parsed(recording).filter(({ to }) => to === "stdout")).toMatchObject(
    whole.map(({ time, position, orientation, phase }) => ({ time, position, orientation, phase })),
  );
});
