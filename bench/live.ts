// npm run bench:live: prints the table at the end of docs/live.md.
import { Command, Option } from "commander";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import { number } from "../ts/cli/values";
import { parseConfig } from "../ts/estimator/settings";
import { type ScenarioName, SCENARIOS } from "../ts/simulation/scenarios";
import { score } from "../ts/simulation/score";
import { simulate } from "../ts/simulation/simulate";
import { type Flown, fly, SETTLED_SECONDS } from "./live/flight";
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
  .option("--browser <path>", "open the page of --view in this Chromium, which then shares the machine")
  .addOption(new Option("--view-only", "only the flights with and without that page").conflicts("page"))
  .option("--page", `also write the table into ${PAGE}`)
  .parse()
  .opts<{ scenario: ScenarioName; seconds: number; page?: boolean; browser?: string; viewOnly?: boolean }>();

const simulation = simulate(options.scenario, { duration: options.seconds });
const { step } = parseConfig(simulation.config).window;
const load = loadavg()[0];
const flights = [await fly(simulation), await fly(simulation, { page: { browser: options.browser } })];
if (!options.viewOnly) flights.push(await fly(simulation, { solveMs: 2000 * step }));

const imuRate = simulation.scenario.imu?.rate ?? NaN;
const settledSpan = options.seconds - SETTLED_SECONDS;
const settled = ({ poses }: Flown) => poses.filter(({ time }) => time >= SETTLED_SECONDS && time < options.seconds);
const errorOf = (flown: Flown): number => score(simulation, settled(flown)).positionRmse;
const latencies = ({ poses }: Flown): number[] => poses.map(({ latencyMs }) => latencyMs);
const cpuMicroseconds = (usage: NodeJS.ResourceUsage): number => usage.userCPUTime + usage.systemCPUTime;
const coreShare = ({ usage: { end } }: Flown): string => figure(cpuMicroseconds(end) / end.uptime / 1e4);
const settledCoreShare = ({ usage: { settled, end } }: Flown): string =>
  figure((cpuMicroseconds(end) - cpuMicroseconds(settled)) / (end.uptime - settled.uptime) / 1e4);
const spread = (values: number[]): string => [0.5, 0.99, 1].map((share) => figure(quantile(values, share))).join(" / ");

const rows: [name: string, measure: (flown: Flown) => string, target: string][] = [
  ["IMU sample to pose, ms: median / 99th percentile / worst", (flown) => spread(latencies(flown)), "99th under 5"],
  ["`TIMESYNC` round trip, ms: the same", ({ roundTripsMs }) => spread(roundTripsMs), "under 10"],
  ["Share of one core, start-up included, %", coreShare, "under 10 as it is"],
  [`The same, from ${SETTLED_SECONDS} s on`, settledCoreShare, ""],
  ["Peak resident memory, MB", ({ usage }) => figure((usage.end.maxRSS * 1024) / 1e6), "under 120"],
  [
    "IMU samples with a pose that is not lost, %",
    (flown) =>
      ((100 * settled(flown).filter(({ phase }) => phase !== "lost").length) / (settledSpan * imuRate)).toFixed(1),
    "100",
  ],
  [
    "`ODOMETRY`, Hz",
    ({ odometryTimes }) => figure(odometryTimes.filter((time) => time >= SETTLED_SECONDS).length / settledSpan),
    "30 to 50",
  ],
  [
    "Solves done / skipped / exploring",
    ({ statuses }) =>
      statuses.slice(-1).map(({ solves }) => `${solves.done} / ${solves.skipped} / ${solves.explored}`)[0],
    "",
  ],
  ["Shedding, in order", ({ statuses }) => [...new Set(statuses.map(({ shedding }) => shedding))].join(", "), ""],
  ["Position RMSE, m", (flown) => errorOf(flown).toFixed(4), ""],
  ["RMSE over that of the first column", (flown) => (errorOf(flown) / errorOf(flights[0])).toFixed(2), "under 1.5"],
];

async function floorText(): Promise<string> {
  const atStepRate = await fly(simulation, { rate: "step" });
  const bare = await fly(simulation, { script: "bench/live/echo.js" });
  return (
    `With \`--rate step\` it takes ${coreShare(atStepRate)} % of a core. The machine's own floor, a Node script that only answers each\n` +
    `IMU line with one of a pose's length, is ${coreShare(bare)} % of a core and ${spread(latencies(bare))} ms.`
  );
}

const text = [
  HEADING,
  `\`npm run bench:live\` pipes ${options.seconds} s of the simulated flight \`${options.scenario}\` (IMU at ${imuRate} Hz) ` +
    "in real time into\n`live --rate imu --mavlink … --record …`. Latency is from the writing of a line to the reading of " +
    `its pose.\nCoverage, rate and error are from ${SETTLED_SECONDS} s on. ` +
    `The page of \`--view\` is ${options.browser ? "drawn on the same machine" : "fetched by a script, as by a phone"}.`,
  `${cpus()[0].model.trim()}, ${cpus().length} cores, Node ${process.versions.node}, with a load average of ${load.toFixed(1)} at the start.`,
  table(
    ["", ...["As it is", "With a page open", "Each solve lasting two steps"].slice(0, flights.length), "Target"],
    rows.map(([name, measure, target]) => [name, ...flights.map(measure), target]),
  ),
  ...(options.viewOnly ? [] : [await floorText()]),
].join("\n\n");
console.log(text);
if (options.page) writeFileSync(PAGE, `${readFileSync(PAGE, "utf8").split(HEADING)[0]}${text}\n`);
