// A build of another commit, to compare with.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "yaml";
import type { EstimatorConfig } from "../../ts/estimator/types";

/** Its dist/, which is made once and kept. Undefined where git does not have the commit. */
export function buildRelease(commit: string): string | undefined {
  const hash = spawnSync("git", ["rev-parse", "--verify", "--quiet", `${commit}^{commit}`], {
    encoding: "utf8",
  }).stdout.trim();
  if (!hash) return undefined;
  const folder = `build/release-${hash}`;
  if (existsSync(folder)) return `${folder}/dist`;
  const unfinished = `${folder}-unfinished`;
  rmSync(unfinished, { recursive: true, force: true });
  mkdirSync(unfinished, { recursive: true });
  const input = execFileSync("git", ["archive", hash], { maxBuffer: Infinity });
  execFileSync("tar", ["-x", "-C", unfinished], { input });
  symlinkSync(resolve("node_modules"), `${unfinished}/node_modules`);
  execFileSync("bash", [`${unfinished}/build.sh`], { stdio: ["ignore", "ignore", "inherit"] });
  renameSync(unfinished, folder);
  return `${folder}/dist`;
}

/** As the flight file has it, less its files. One with today's defaults filled in has keys that the release refuses. */
export const configAsWritten = (flight: string): EstimatorConfig =>
  parse(readFileSync(`${flight}/flight.yaml`, "utf8"), (key, value) => (key === "file" ? undefined : value));

export const importBuild = (dist: string): Promise<typeof import("../../ts/index")> =>
  import(pathToFileURL(`${dist}/index.js`).href);
