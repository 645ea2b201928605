// npm run bench:accuracy: scores the estimator on recorded flights.
import { Command } from "commander";
import { existsSync } from "node:fs";
import { TUNING } from "../ts/config/tuning";
import { flightsIn, referencesOf } from "./accuracy/flights";
import type { FigureName } from "./accuracy/run";
import { accuracy, leaveSiteOut, rotation, sensitivity } from "./accuracy/tables";

const FOLDERS = ["../shared/flights", "../shared/more-flights"];

const command = new Command("npm run bench:accuracy --")
  .argument("[folders...]", "of flights, each with a references.json", FOLDERS)
  .option("--only <parts...>", "the flights whose names hold one of these")
  .option("--check", "in place of the table: fail if a rotation error is over its limit in targets.json")
  .option("--leave-out", "in place of the table: the bounds at each site, with their figures chosen on the others")
  .option("--sensitivity [figures...]", "in place of the table: each figure of docs/tuning.md halved and doubled")
  .parse();
const options = command.opts<{ only?: string[]; check?: true; leaveOut?: true; sensitivity?: true | string[] }>();
const folders: string[] = command.processedArgs[0];
for (const folder of folders) {
  if (!existsSync(referencesOf(folder))) command.error(`${folder}: holds no references.json. Name a folder of flights`);
}
const flights = folders
  .flatMap(flightsIn)
  .filter(({ name }) => options.only?.some((part) => name.includes(part)) ?? true);
if (flights.length === 0) command.error("There is no such flight");
for (const { path } of flights) {
  if (!existsSync(path)) command.error(`${path}: is missing. Restore it, or take it out of references.json`);
}

function figureNamed(name: string): FigureName {
  return Object.hasOwn(TUNING, name)
    ? (name as FigureName)
    : command.error(`${name}: docs/tuning.md has no such figure`);
}

const figures = Array.isArray(options.sensitivity) ? options.sensitivity : Object.keys(TUNING);
const { text, misses } = options.sensitivity
  ? await sensitivity(flights, figures.map(figureNamed))
  : await (options.check ? rotation : options.leaveOut ? leaveSiteOut : accuracy)(flights);
console.log(text);
for (const miss of misses) console.error(miss);
if (misses.length > 0) process.exitCode = 1;
