// npm run bench: prints the tables of docs/performance.md.
import { Command, Option } from "commander";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus, loadavg } from "node:os";
import type { Effort, Report } from "./speed/report";

const PAGE = "docs/performance.md";
/** The page's last section, which --page replaces. */
const HEADING = "## Measured";

/** Each runs in a process of its own, so that none inherits another's compiled code or garbage. */
const SECTIONS: Record<string, [title: string, measure: (effort: Effort) => Promise<Report>]> = {
  ceres: ["Against Ceres", async (effort) => (await import("./speed/ceres")).compareWithCeres(effort)],
  release: [
    "Against another commit",
    async (effort) => (await import("./speed/release")).compareWithRelease(options.against ?? "HEAD", effort),
  ],
  step: ["The whole step", async (effort) => (await import("./speed/step")).compareSteps(effort)],
  stages: ["Stages", async (effort) => (await import("./speed/stages")).compareStages(effort)],
  scaling: ["Scaling", async (effort) => (await import("./speed/scaling")).measureScaling(effort)],
  flight: ["End to end", async (effort) => (await import("./speed/flight")).timeFlight(options.flight, effort)],
  whole: ["Whole flights", async (effort) => (await import("./speed/whole-flight")).measureWholeFlights(effort)],
  loading: ["Size and loading", async (effort) => (await import("./speed/footprint")).measureLoading(effort)],
  memory: ["Memory", async (effort) => (await import("./speed/footprint")).measureMemory(effort)],
};
const NAMES = Object.keys(SECTIONS).filter((name) => name !== "release");
/** The others serve work on the core. */
const ON_PAGE = NAMES.filter((name) => name !== "stages" && name !== "scaling");

const options = new Command("npm run bench --")
  .addOption(new Option("--only <sections...>", "run only these").choices(NAMES))
  .option("--against <commit>", "compare with a build of that, and run no other section unless --only names it")
  .option("--quick", "fewer rounds, and no ten-hour flight", false)
  .option("--flight <folder>", "the recorded flight", "../shared/flights/euroc-v1-01")
  .option("--json <file>", "also write the figures there")
  .addOption(new Option("--page", `run the sections of ${PAGE}, and write them there`).conflicts(["only", "against"]))
  .addOption(new Option("--worker <section>").hideHelp())
  .parse()
  .opts<{
    only?: string[];
    against?: string;
    quick: boolean;
    flight: string;
    json?: string;
    page?: boolean;
    worker?: string;
  }>();

function runSection(name: string): Report {
  console.error(`Measuring: ${SECTIONS[name][0]}`);
  const words = ["--expose-gc", ...process.argv.slice(1), "--worker", name];
  return JSON.parse(execFileSync(process.execPath, words, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }));
}

function runAll(): void {
  const machine = `${cpus()[0].model.trim()}, ${cpus().length} cores, Node ${process.versions.node}`;
  const parts: string[] = [];
  const print = (text: string): void => void (parts.push(text), console.log(`${text}\n`));
  print(
    `${HEADING}\n\n${machine}, with a load average of ${loadavg()[0].toFixed(1)} at the start${options.quick ? ", and `--quick`" : ""}.`,
  );
  const reports: Record<string, Report> = {};
  for (const name of options.against
    ? ["release", ...(options.only ?? [])]
    : (options.only ?? (options.page ? ON_PAGE : NAMES)))
    print(`### ${SECTIONS[name][0]}\n\n${(reports[name] = runSection(name)).text}`);
  const figures = Object.fromEntries(Object.entries(reports).map(([name, report]) => [name, report.figures]));
  const ratios = {
    wasmOverJs: figures.step?.ratio ?? null,
    wasmOverCeres: figures.ceres?.ratio ?? null,
    wasmOverCeresIterations: figures.ceres?.iterationsRatio ?? null,
  };
  if (options.json) writeFileSync(options.json, `${JSON.stringify({ machine, ratios, ...figures }, null, 2)}\n`);
  if (options.page) writeFileSync(PAGE, `${readFileSync(PAGE, "utf8").split(HEADING)[0]}${parts.join("\n\n")}\n`);
}

if (options.worker) {
  const [, measure] = SECTIONS[options.worker];
  console.log(JSON.stringify(await measure({ quick: options.quick, rounds: options.quick ? 7 : 31 })));
} else runAll();
