// A command writes all of its files or none, and leaves no older report of success.
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { OutputFile } from "../../ts/node/output";
import { expectRefusal, workspace } from "./command";

const { cli, path } = workspace();
const text = (name) => readFileSync(path(name), "utf8");
const contents = () => Object.fromEntries(readdirSync(path("out")).map((name) => [name, text(`out/${name}`)]));

/** As on a nearly full disk: no file may pass 16 KiB, which only a report does. */
const cramped = (...words) =>
  spawnSync("bash", ["-c", 'ulimit -f 16; exec "$@"', "bash", process.execPath, resolve("dist/cli.js"), ...words], {
    cwd: path(),
    encoding: "utf8",
  });

beforeAll(() => cli("simulate", "room", "--out", "flight", "--duration", "12"));
beforeEach(() => {
  rmSync(path("out"), { recursive: true, force: true });
  mkdirSync(path("out"));
});

test.each([
  ["run", "a.tum", ["--summary", "out/new.json"]],
  ["calibrate", "a.yaml", []],
])("%s keeps an older output when its report finds no room", (command, name, more) => {
  writeFileSync(path("out", name), "older");
  expectRefusal(
    cramped(command, "flight", "--out", `out/${name}`, "--report", "out/a.html", ...more),
    /a.html: is larger/,
  );
  expect(contents()).toEqual({ [name]: "older" });
});

test.each([true, false])("files are put back when a later one cannot take its place: %s", (isBlocked) => {
  writeFileSync(path("out/a"), "older");
  const files = ["a", "b", "c"].map((name) => new OutputFile(path("out", name)));
  for (const file of files) file.write("newer");
  if (isBlocked) {
    mkdirSync(path("out/c"));
    expect(() => OutputFile.commitAll(files)).toThrow(/is a folder|EISDIR/);
    rmSync(path("out/c"), { recursive: true });
  } else OutputFile.commitAll(files);
  expect(contents()).toEqual(isBlocked ? { a: "older" } : { a: "newer", b: "newer", c: "newer" });
});

test("a calibration that fails replaces an older report, and no other file", () => {
  writeFileSync(path("out/a.html"), readFileSync("dist/calibration.html"));
  writeFileSync(path("out/notes.html"), "mine");
  for (const report of ["out/a.html", "out/notes.html"])
    expectRefusal(cli("calibrate", "absent", "--out", "out/a.yaml", "--report", report), /absent: no such file/);
  expect(contents()).toEqual({ "a.html": expect.stringContaining('"error":"absent: no such'), "notes.html": "mine" });
});

test("a demo that fails replaces an older report", () => {
  writeFileSync(path("out/a.html"), readFileSync("dist/report.html"));
  writeFileSync(path("no-wasm.cjs"), "delete globalThis.WebAssembly;");
  const words = [
    "-r",
    path("no-wasm.cjs"),
    resolve("dist/cli.js"),
    "demo",
    "--backend",
    "wasm",
    "--report",
    path("out/a.html"),
  ];
  expect(spawnSync(process.execPath, words).status).toBe(1);
  expect(/"error":"([^"]*)/.exec(text("out/a.html"))?.[1]).toMatch(/WebAssembly/);
});
