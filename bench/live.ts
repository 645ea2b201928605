// npm run bench:live: prints the table at the end of docs/live.md.
import { Command, Option } from "commander";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { number } from "../ts/cli/values";
import { parseConfig } from "../ts/estimator/settings";
import { type ScenarioName, SCENARIOS } from "../ts/simulation/scenarios";
import { score } from "../ts/simulation/score";
import { simulate } from "../ts/simulation/simulate";
import { type Flown, fly, SETTLED_SECONDS, type Trial } from "./live/flight";
import { figure, table } from "./speed/report";
import { quantile } from "./speed/timing";

const PAGE = "docs/live.md";
/** The page's last section, which --page replaces. */
const HEADING = "## Measured";

const options = new Command("npm run bench:live --")
  .addOption(new Option("--scenario <name>", "the simulated flight").choices(Object.keys(SCENARIOS)).default("room"))
  .option(
    "--seconds <n>",
    "of each flight",
    number("20 to 600", (n) => n >= 20 && n <= 600),
    60,
  )
  .addOption(new Option("--view", "compare with a flight whose page is open, and not a slow one").conflicts("page"))
  .addOption(new Option("--browser <path>", "the same, with the page drawn in this Chromium").conflicts("page"))
  .option("--page", `also write the table into ${PAGE}`)
  .parse()
  .opts<{ scenario: ScenarioName; seconds: number; page?: boolean; browser?: string; view?: boolean }>();

const simulation = simulate(options.scenario, { duration: options.seconds });
const { step } = parseConfig(simulation.config).window;
const [title, trial]: [string, Trial] =
  options.view || options.browser
    ? ["With a page open", { page: { browser: options.browser } }]
    : ["Each solve lasting two steps", { solveMs: 2000 * step }];
const flights = [await fly(simulation), await fly(simulation, trial)];
const bare = await fly(simulation, { script: "bench/live/echo.js" });

const imuRate = simulation.scenario.imu?.rate ?? NaN;
const settledSpan = options.seconds - SETTLED_SECONDS;
const settled = ({ poses }: Flown) => poses.filter(({ time }) => time >= SETTLED_SECONDS && time < options.seconds);
const coreShare = ({ usage }: Flown): number => (usage.userCPUTime + usage.systemCPUTime) / usage.uptime / 1e4;
const spread = (values: number[]): string => [0.5, 0.99, 1].map((share) => figure(quantile(values, share))).join(", ");

const rows: [name: string, measure: (flown: Flown) => string][] = [
  [
    "IMU sample to pose, ms: median, 99th percentile, worst",
    ({ poses }) => spread(poses.map(({ latencyMs }) => latencyMs)),
  ],
  ["`TIMESYNC` round trip, ms: the same", ({ roundTripsMs }) => spread(roundTripsMs)],
  ["Share of one core, start-up included, %", (flown) => figure(coreShare(flown))],
  ["The same, over that of a script that only answers", (flown) => figure(coreShare(flown) / coreShare(bare))],
  ["Peak resident memory, MB", ({ usage }) => figure((usage.maxRSS * 1024) / 1e6)],
  ["Position RMSE, m", (flown) => score(simulation, settled(flown)).positionRmse.toFixed(4)],
];

/** What became of the poses from the settling on. */
function outcomeOf(flown: Flown): string {
  const sound = settled(flown).filter(({ phase }) => phase !== "lost").length;
  const lost = Math.max(0, Math.round(settledSpan * imuRate) - sound);
  const hertz = flown.odometryTimes.filter((time) => time >= SETTLED_SECONDS).length / settledSpan;
  const poses = lost > 1 ? `${lost} poses were` : `${lost === 1 ? "one" : "no"} pose was`;
  return `${poses} lost and \`ODOMETRY\` kept to ${hertz.toFixed(0)} Hz`;
}

const [first, second] = flights.map(outcomeOf);
const text = [
  HEADING,
  `\`npm run bench:live\` pipes ${options.seconds} s of the simulated flight \`${options.scenario}\` (IMU at ${imuRate} Hz) ` +
    "in real time into\n`live --rate imu --mavlink … --record …`. Latency is from the writing of a line to the reading of " +
    `its pose.\nThe error is from ${SETTLED_SECONDS} s on. ` +
    `The machine is ${cpus()[0]
      .model.replace(/\((R|TM)\)/g, "")
      .trim()}, with ${cpus().length} cores, on Node ${process.versions.node}.`,
  table(
    ["", "As it is", title],
    rows.map(([name, measure]) => [name, ...flights.map(measure)]),
  ),
  first === second ? `In both, ${first}.` : `In the first, ${first}. In the second, ${second}.`,
].join("\n\n");
console.log(text);
if (options.page) writeFileSync(PAGE, `${readFileSync(PAGE, "utf8").split(HEADING)[0]}${text}\n`);
