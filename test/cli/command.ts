import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

/** A scratch folder for one test file, and the built command run inside it. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), "viral-fusion-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  const cli = (...words) =>
    spawnSync(process.execPath, [resolve("dist/cli.js"), ...words], { cwd: folder, encoding: "utf8" });
  return { cli, path: (...parts) => join(folder, ...parts) };
}

export function expectRefusal({ status, stdout, stderr }, message) {
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
}
