import { existsSync, lstatSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { InputError } from "../errors";
import { sensorsIn } from "../estimator/settings";
import { Inputs } from "../formats/open";
import { readTrajectory } from "../formats/trajectory";
import { diskFolder, onFile } from "../node/files";
import { OutputFile } from "../node/output";
import { naming, openSite } from "../node/site";
import { KINDS } from "../sensors";
import { openings, rows, TRUTH_FILE } from "../simulation/folder";
import { refitted, type ScenarioName, SCENARIOS } from "../simulation/scenarios";
import { simulate } from "../simulation/simulate";
import { simulateSite } from "../simulation/site/flight";
import type { Simulation } from "../simulation/types";
import { print, showProgress, warn } from "./terminal";

const ROWS_BETWEEN_PAUSES = 5000;

interface Options {
  out: string;
  seed?: number;
  duration?: number;
  with?: string[];
  without?: string[];
  realRadio?: boolean;
  area?: number[];
  fly?: number[];
  path?: string;
}

function refuseToReplace(path: string): void {
  if (onFile(path, () => lstatSync(path, { throwIfNoEntry: false }))) {
    throw new InputError(`${path}: exists already, and is never replaced. Give --out a new folder`);
  }
}

function ofScenario(
  name: ScenarioName,
  { with: added = [], without: removed = [], ...overrides }: Omit<Options, "out">,
): Simulation {
  const both = added.find((key) => removed.includes(key));
  if (both) throw new InputError(`${both} is in both --with and --without. Give it in one`);
  const simulation = simulate(name, { ...overrides, ...refitted(name, added, removed) });
  if (!sensorsIn(simulation.scenario).some(({ kind }) => kind.locates || kind.reckons)) {
    const keys = KINDS.filter(({ locates, reckons }) => locates || reckons).map(({ key }) => key);
    throw new InputError(
      `--without leaves no sensor that finds the body or follows it. Keep or add one of ${keys.join(", ")}`,
    );
  }
  if (simulation.scenario.anchorPositions && !simulation.config.anchors)
    throw new InputError("anchorPositions needs a radio. Keep ranges, or leave it out of --with");
  return simulation;
}

async function ofSite(flight: string, { area, fly, path, seed, duration }: Omit<Options, "out">): Promise<Simulation> {
  const { config, files } = await openSite(flight, warn);
  if (area) return naming(files[0], () => simulateSite(config, { area, fly, seed, duration }, "--"));
  const poses = await readTrajectory(new Inputs(diskFolder("."), warn), { file: path as string });
  if (poses[0].isFlat) for (const { position } of poses) position[2] = config.planar?.height ?? 0;
  return naming(`${files[0]} with ${path}`, () => simulateSite(config, { path: poses, seed, duration }));
}

export async function simulateCommand(name: string, { out, ...options }: Options): Promise<void> {
  const [isScenario, hasCourse] = [Object.hasOwn(SCENARIOS, name), Boolean(options.area ?? options.path)];
  if (!isScenario && !hasCourse) {
    const names = Object.keys(SCENARIOS).join(", ");
    throw new InputError(`${name}: a flight file needs --area or --path. The scenarios are ${names}`);
  }
  if (isScenario && (hasCourse ? !existsSync(name) : options.fly))
    throw new InputError(`${name}: has a course of its own. --area, --fly and --path go with a flight file`);
  const simulation = hasCourse ? await ofSite(name, options) : ofScenario(name as ScenarioName, options);
  const { startTime, duration, seed } = simulation.scenario;
  const texts = openings(simulation);
  for (const file of texts.keys()) refuseToReplace(join(out, file));
  onFile(out, () => mkdirSync(join(out, dirname(TRUTH_FILE)), { recursive: true }));

  const files: Record<string, OutputFile> = {};
  try {
    for (const [file, text] of texts) (files[file] = new OutputFile(join(out, file))).write(text);
    let count = 0;
    for (const [file, row, time] of rows(simulation)) {
      files[file].write(row);
      if (++count % ROWS_BETWEEN_PAUSES !== 0) continue;
      showProgress("Simulating", (time - startTime) / duration);
      // Lets an interrupt through, which removes the unfinished files.
      await setImmediate();
    }
    OutputFile.commitAll(Object.values(files));
  } finally {
    for (const file of Object.values(files)) file.discard();
  }
  print(`Wrote ${+duration.toFixed(3)} s of ${name}, seed ${seed}, to ${out}: ${[...texts.keys()].sort().join(", ")}`);
}
