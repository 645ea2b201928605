// A build of the release that the targets are set against.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "yaml";
import type { EstimatorConfig } from "../../ts/estimator/types";

export const RELEASE = "f0e472b";
const FOLDER = `build/release-${RELEASE}`;

/** Its dist/, which is made once and kept. Undefined where git does not have the commit. */
export function buildRelease(): string | undefined {
  if (existsSync(FOLDER)) return `${FOLDER}/dist`;
  if (spawnSync("git", ["cat-file", "-e", `${RELEASE}^{commit}`]).status !== 0) return undefined;
  const unfinished = `${FOLDER}-unfinished`;
  rmSync(unfinished, { recursive: true, force: true });
  mkdirSync(unfinished, { recursive: true });
  const input = execFileSync("git", ["archive", RELEASE], { maxBuffer: Infinity });
  execFileSync("tar", ["-x", "-C", unfinished], { input });
  symlinkSync(resolve("node_modules"), `${unfinished}/node_modules`);
  execFileSync("bash", [`${unfinished}/build.sh`], { stdio: ["ignore", "ignore", "inherit"] });
  renameSync(unfinished, FOLDER);
  return `${FOLDER}/dist`;
}

/** As the flight file has it, less its files. One with today's defaults filled in has keys that the release refuses. */
export const configAsWritten = (flight: string): EstimatorConfig =>
  parse(readFileSync(`${flight}/flight.yaml`, "utf8"), (key, value) => (key === "file" ? undefined : value));

export const importBuild = (dist: string): Promise<typeof import("../../ts/index")> =>
  import(pathToFileURL(`${dist}/index.js`).href);
