// The commands' kept bytecode only ever saves time.
import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { workspace } from "./command";

const { path } = workspace();
const caches = readdirSync("dist/chunks").filter((name) => name.endsWith(".cache"));
const [script, cache] = [path("chunks/commands.cjs"), path("chunks", caches[0])];
const help = (...flags) => spawnSync(process.execPath, [...flags, path("cli.mjs"), "--help"], { encoding: "utf8" });

beforeEach(() => {
  cpSync("dist/cli.js", path("cli.mjs"));
  for (const name of ["commands.cjs", ...caches]) cpSync(`dist/chunks/${name}`, path("chunks", name));
});

test("V8 takes the bytecode, which names no folder of the build", () => {
  const spy = `const vm = require("node:vm");
    vm.Script = class extends vm.Script {
      constructor(...given) { super(...given); console.error("rejected:", this.cachedDataRejected); }
    };`;
  writeFileSync(path("spy.cjs"), spy);
  expect(help("--require", path("spy.cjs")).stderr).toBe("rejected: false\n");
  expect(readFileSync(cache).includes(`${process.cwd()}/dist`)).toBe(false);
});

test.each([
  ["missing", () => rmSync(cache), []],
  ["cut short", () => writeFileSync(cache, readFileSync(cache).subarray(0, -1000)), []],
  ["of other flags", () => {}, ["--no-opt"]],
])("the command runs, and writes nothing, where the bytecode is %s", (_, spoil, flags) => {
  spoil();
  const files = readdirSync(path("chunks"));
  expect(help(...flags)).toMatchObject({ status: 0, stdout: expect.stringContaining("A pose with an error bound") });
  expect(readdirSync(path("chunks"))).toEqual(files);
});

test("a patch that keeps the script's length takes effect", () => {
  writeFileSync(
    script,
    readFileSync(script, "utf8").replace("A pose with an error bound", "A pose WITH an error bound"),
  );
  expect(help().stdout).toContain("A pose WITH an error bound");
});
