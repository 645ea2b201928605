// npm run bench:accuracy: prints the tables of docs/accuracy.md from a folder of flights.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { Command } from "commander";
import { ablation, accuracy, sensitivity } from "./accuracy/tables";

const PAGE = "docs/accuracy.md";

const command = new Command("npm run bench:accuracy --")
  .argument("[folder]", "of flights, each with truth/score.json", "../shared/flights")
  .option("--check", "fail if a flight is off its target in the folder's targets.json")
  .option("--switches", "in place of the main table: each mechanism switched off")
  .option("--sensitivity [figures...]", "in place of the main table: each built-in figure halved and doubled")
  .option("--page", `also write the table into ${PAGE}`)
  .parse();
const options = command.opts<{ check?: true; switches?: true; sensitivity?: true | string[]; page?: true }>();
const folder: string = command.processedArgs[0];
if (!existsSync(folder)) command.error(`${folder}: no such folder. Name one that holds flights`);

/** On the page, it replaces the first table under the heading. */
function publish(heading: string, text: string): void {
  console.log(text);
  if (!options.page) return;
  const [before, after] = readFileSync(PAGE, "utf8").split(`## ${heading}\n`);
  writeFileSync(PAGE, `${before}## ${heading}\n${after.replace(/(^\|.*\n)+/m, `${text}\n`)}`);
}

if (options.switches) {
  publish("What each mechanism is worth", await ablation(folder));
} else if (options.sensitivity) {
  publish("Sensitivity", await sensitivity(folder, options.sensitivity === true ? [] : options.sensitivity));
} else {
  const { text, misses } = await accuracy(folder);
  publish("Real flights", text);
  for (const miss of misses) console.error(miss);
  if (options.check && misses.length) process.exitCode = 1;
}
