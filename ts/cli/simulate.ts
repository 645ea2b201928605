import { lstatSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { InputError } from "../errors";
import { sensorsIn } from "../estimator/settings";
import { onFile } from "../node/files";
import { OutputFile } from "../node/output";
import { KINDS } from "../sensors";
import { openings, rows, TRUTH_FILE } from "../simulation/folder";
import { refitted, type ScenarioName } from "../simulation/scenarios";
import { simulate } from "../simulation/simulate";
import { print, showProgress } from "./terminal";

const ROWS_BETWEEN_PAUSES = 5000;

interface Options {
  out: string;
  seed?: number;
  duration?: number;
  with?: string[];
  without?: string[];
  realRadio?: boolean;
}

function refuseToReplace(path: string): void {
  if (onFile(path, () => lstatSync(path, { throwIfNoEntry: false }))) {
    throw new InputError(`${path}: exists already, and is never replaced. Give --out a new folder`);
  }
}

export async function simulateCommand(
  name: ScenarioName,
  { out, with: added = [], without: removed = [], ...overrides }: Options,
): Promise<void> {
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
  print(`Wrote ${duration} s of ${name}, seed ${seed}, to ${out}: ${[...texts.keys()].sort().join(", ")}`);
}
