// How the commands that hold a whole flight grow with its length, as whole processes.
import { mkdtempSync, rmSync } from "node:fs";
import { parseConfig } from "../../ts/estimator/settings";
import { simulate } from "../../ts/simulation/simulate";
import { millisecondsOf, node } from "./processes";
import { type Effort, figure, type Report, table } from "./report";
import { quantile } from "./timing";

/** Both are over the 1,024 steps whose factor is kept. The diagnosis's bounded buffers still fill between them. */
const STEPS = [1200, 12_000];
const PRINT_PEAK = 'data:text/javascript,process.on("exit",()=>console.log("\\n"+process.resourceUsage().maxRSS))';

export interface Growth {
  kilobytesAStep: number;
  longOverShort: number;
  seconds: number[];
  megabytes: number[];
}

function runOnce(words: string[]): { seconds: number; megabytes: number } {
  let output = "";
  const seconds = millisecondsOf(() => (output = node("--import", PRINT_PEAK, "dist/cli.js", ...words))) / 1000;
  return { seconds, megabytes: (1024 * Number(output.trim().split("\n").at(-1))) / 1e6 };
}

function growthOf(flights: string[], turns: number, command: (flight: string) => string[]): Growth {
  const runs = Array.from({ length: turns }, () => flights.map((flight) => runOnce(command(flight))));
  const [seconds, megabytes] = (["seconds", "megabytes"] as const).map((key) =>
    flights.map((_, index) =>
      quantile(
        runs.map((turn) => turn[index][key]),
        0.5,
      ),
    ),
  );
  const kilobytesAStep = (1000 * (megabytes[1] - megabytes[0])) / (STEPS[1] - STEPS[0]);
  return { kilobytesAStep, longOverShort: seconds[1] / seconds[0], seconds, megabytes };
}

export function measureWholeFlights({ quick }: Effort): Report {
  const folder = mkdtempSync("build/bench/flights-");
  try {
    const { step } = parseConfig(simulate("room").config).window;
    const flights = STEPS.map((steps) => {
      node("dist/cli.js", "simulate", "room", "--duration", String(steps * step), "--out", `${folder}/${steps}`);
      return `${folder}/${steps}`;
    });
    const figures = {
      smooth: growthOf(flights, quick ? 1 : 3, (flight) => ["run", flight, "--smooth", "--out", `${flight}.tum`]),
      calibrate: growthOf(flights, 1, (flight) => ["calibrate", flight, "--out", `${flight}.yaml`]),
    };
    const row = (name: string, { seconds, megabytes, kilobytesAStep }: Growth): string[] => [
      name,
      ...[...seconds, ...megabytes, kilobytesAStep].map(figure),
    ];
    const columns = ["s", "MB"].flatMap((unit) => STEPS.map((steps) => `${steps} steps, ${unit}`));
    const rows = [row("`run --smooth`", figures.smooth), row("`calibrate`", figures.calibrate)];
    return { text: table(["Command", ...columns, "kB a step"], rows), figures };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
