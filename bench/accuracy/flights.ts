// The flights that a folder lists, and the figures that each is held against.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

export interface ListedFlight {
  name: string;
  path: string;
  /** The least RMSE that is known, m. */
  best: { live: number; smooth: number };
  /** Its entry in the folder's targets.json. */
  target?: { rotationDeg?: number };
}

export const readJson = <Value>(file: string): Value => JSON.parse(readFileSync(file, "utf8"));
export const referencesOf = (folder: string): string => join(folder, "references.json");

export function flightsIn(folder: string): ListedFlight[] {
  const file = join(folder, "targets.json");
  const targets = existsSync(file) ? readJson<Record<string, ListedFlight["target"]>>(file) : {};
  const references = readJson<Record<string, ListedFlight["best"]>>(referencesOf(folder));
  return Object.entries(references).map(([name, best]) => ({
    name,
    path: join(folder, name),
    best,
    target: targets[name],
  }));
}
