// npm run bench:sensors: scores rigs whose fixes, angles or compass are made from a recorded flight's truth.
import { Command } from "commander";
import { readRecording, type Result } from "./sensors/recording";
import { RIG_NAMES, rigOf } from "./sensors/rigs";
import { yardTable } from "./sensors/yard";
import { percent, table } from "./speed/report";

const command = new Command("npm run bench:sensors --")
  .argument("[flight]", "a folder with an IMU, an odometry and a truth", "../shared/flights/euroc-v1-02")
  .option("--seeds <count>", "for each rig", Number, 20)
  .option("--only <part>", "the rigs whose names hold this", "")
  .option("--yard", "in place of those rigs: the simulated trip out of a hall and back")
  .parse();
const { seeds, only, yard } = command.opts<{ seeds: number; only: string; yard?: true }>();
if (yard) {
  console.log(await yardTable(seeds));
  process.exit();
}
const flight = await readRecording(command.processedArgs[0]);

const rows: string[][] = [];
for (const name of RIG_NAMES.filter((one) => one.includes(only))) {
  const results: Result[] = [];
  for (let seed = 1; seed <= seeds; seed++) results.push(await flight.fly(rigOf(name, flight, seed)));
  const meanAndWorst = (values: number[], digits: number): string =>
    [values.reduce((sum, value) => sum + value) / seeds, Math.max(...values)]
      .map((value) => value.toFixed(digits))
      .join(" / ");
  const phases = results.flatMap(({ estimates }) => estimates.map(({ phase }) => phase));
  rows.push([
    name,
    meanAndWorst(
      results.map(({ rmse }) => rmse),
      3,
    ),
    meanAndWorst(
      results.map(({ headingRms }) => (headingRms * 180) / Math.PI),
      1,
    ),
    ((Math.min(...results.map(({ leastHeadingSigma }) => leastHeadingSigma)) * 180) / Math.PI).toFixed(1),
    percent(phases.filter((phase) => phase === "tracking").length / phases.length),
  ]);
}
console.log(
  table(["Rig", "Position RMSE, m: mean / worst", "Heading RMS, °: the same", "Its least sigma, °", "Tracking"], rows),
);
