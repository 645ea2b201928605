import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { workspace } from "../cli/command";

const { cli, path } = workspace();
// Debian's numpy is for Debian's Python, which need not be the first on the PATH.
const python = ["python3", "/usr/bin/python3"].find((name) => spawnSync(name, ["-c", "import numpy"]).status === 0);
const [withPython, reason] = python ? [test, ""] : [test.skip, " (skipped: no python3 with numpy)"];
const example = (name, ...words) =>
  execFileSync(python, [`examples/python/${name}`, ...words], { encoding: "utf8", timeout: 60_000 });

withPython(`stream.py reads back the circle that it flies${reason}`, () => {
  const [first, ...rest] = example("stream.py", process.execPath, resolve("dist/cli.js")).trim().split("\n");
  expect(first).toBe("0 s: no pose yet");
  expect(rest).toHaveLength(5);
  for (const line of rest) {
    const [time, x, y, z] = line.match(/-?[\d.]+/g).map(Number);
    expect(Math.hypot(x - 2 * Math.cos(time / 2), y - 2 * Math.sin(time / 2), z - 1.5)).toBeLessThan(0.1);
  }
});

withPython(`load.py finds what the run's table holds${reason}`, () => {
  cli("simulate", "room", "--out", "room", "--duration", "8");
  cli("run", "room", "--out", "estimate.csv");
  const [head, ...rows] = readFileSync(path("estimate.csv"), "utf8")
    .trim()
    .split("\n")
    .map((row) => row.split(","));
  const column = (name) => rows.map((row) => row[head.indexOf(name)]);
  const steps = rows.slice(1).map((row, index) => Math.hypot(...[1, 2, 3].map((i) => row[i] - rows[index][i])));
  const bounds = Float64Array.from(column("protection_horizontal")).sort();
  const expected = [
    rows.length,
    rows.at(-1)[0] - rows[0][0],
    steps.reduce((sum, step) => sum + step),
    (100 * column("phase").filter((phase) => phase === "tracking").length) / rows.length,
    (bounds[(rows.length - 1) >> 1] + bounds[rows.length >> 1]) / 2,
  ];
  const printed = example("load.py", path("estimate.csv")).match(/[\d.]+/g);
  expect(printed).toEqual(expected.map((value, index) => value.toFixed([0, 1, 1, 0, 2][index])));
});
