import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";

/** Pipes the lines into `live --record`, and replays the recording. Gives the last status of each. */
export function roundTrip({ cli, path }, keys, lines, warnings = /^$/) {
  writeFileSync(path("live.yaml"), JSON.stringify(keys));
  const words = [resolve("dist/cli.js"), "live", "live.yaml", "--record", "live.jsonl"];
  const live = spawnSync(process.execPath, words, {
    cwd: path(),
    encoding: "utf8",
    input: lines.join("\n"),
    maxBuffer: 1e8,
  });
  expect(live).toMatchObject({ status: 0, stderr: "" });
  expect(cli("run", "live.jsonl", "--out", "live.tum", "--summary", "live.json")).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(warnings),
  });
  const messages = live.stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  return [
    messages.findLast(({ type }) => type === "status"),
    JSON.parse(readFileSync(path("live.json"), "utf8")).status,
  ];
}
