// npm run bench:plan: holds plan's figures against simulated and recorded flights, and --place against other layouts.
import { Command, Option } from "commander";
import { existsSync, writeFileSync } from "node:fs";
import { openSite } from "../ts/node/site";
import { plan } from "../ts/plan/job";
import type { PerDirection, PlanSummary } from "../ts/plan/types";
import { flightsIn, readJson } from "./accuracy/flights";
import { type Case, LAYOUTS, measure, numbered, TAG } from "./plan/layouts";
import { CEILING, errorOf, HALL, inHall, placed, randomLayout } from "./plan/placing";
import { measureRecorded } from "./plan/recorded";
import { table } from "./speed/report";

const AXES = ["horizontal", "vertical"] as const;
const command = new Command("npm run bench:plan --")
  .argument("[folders...]", "of recorded flights", ["../shared/flights", "../shared/more-flights"])
  .addOption(new Option("--only <part>").choices(["simulated", "recorded", "place"]))
  .option("--seeds <count>", "flights for each simulated layout", Number, 5)
  .option("--keep <file>", "keeps what the flights measured, for a change to the plan alone")
  .parse();
const { only, seeds, keep } = command.opts<{ only?: string; seeds: number; keep?: string }>();

const kept = keep && existsSync(keep) ? readJson<Record<string, unknown>>(keep) : {};
async function once<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
  kept[key] ??= await work();
  if (keep) writeFileSync(keep, JSON.stringify(kept));
  return kept[key] as Result;
}

type Measured = Record<"rmse" | "levels", PerDirection<number>>;

/** The root mean square over the seeds. */
async function flown(one: Case, firstSeed: number): Promise<Measured> {
  const runs: Measured[] = [];
  for (let seed = firstSeed; seed < firstSeed + seeds; seed++)
    runs.push(await once(JSON.stringify([one, seed]), () => measure({ ...one, seed })));
  const [rmse, levels] = (["rmse", "levels"] as const).map((figure) => {
    const [horizontal, vertical] = AXES.map(
      (axis) => Math.hypot(...runs.map((run) => run[figure][axis])) / Math.sqrt(seeds),
    );
    return { horizontal, vertical };
  });
  return { rmse, levels };
}

const beside = (planned: number, measured: number): string =>
  measured ? `${planned.toFixed(3)} / ${measured.toFixed(3)} = ${(planned / measured).toFixed(2)}` : "-";
const compared = (summary: PlanSummary, { rmse, levels }: Measured): string[] => [
  ...AXES.map((axis) => beside(summary[axis].median, rmse[axis])),
  ...AXES.map((axis) => (summary.protection[axis].median / levels[axis]).toFixed(2)),
];
const HEAD = ["Horizontal, m: planned / measured", "Vertical", "Levels' ratio: horizontal", "Vertical"];
/** A planar rig's height is not scored. */
const isWithin = (factor: number, summary: PlanSummary, { rmse }: Measured): boolean =>
  AXES.every((axis) => !rmse[axis] || Math.abs(Math.log(summary[axis].median / rmse[axis])) <= Math.log(factor));

if (!only || only === "simulated") {
  const rows: string[][] = [];
  for (const [name, one] of Object.entries(LAYOUTS))
    rows.push([name, ...compared(plan(one.config, one).summary, await flown(one, 100 * (rows.length + 1)))]);
  console.log(table(["Layout", ...HEAD], rows));
}

if (!only || only === "recorded") {
  const rows: string[][] = [];
  for (const { name, path } of (command.processedArgs[0] as string[]).flatMap(flightsIn)) {
    const { calibration, ...measured } = await once(name, () => measureRecorded(path));
    const { config } = await openSite(path, console.warn);
    const [usual, own] = [config, { ...config, calibration }].map((one) => plan(one, measured).summary);
    const verdicts = [usual, own].map((summary) => (isWithin(2.5, summary, measured) ? "yes" : "no"));
    rows.push([name, ...compared(usual, measured), ...verdicts]);
  }
  console.log(table(["Flight", ...HEAD, "Within 2.5", "With its calibration"], rows));
}

if (!only || only === "place") {
  const began = performance.now();
  const chosen = placed();
  console.log(`--place 8 took ${((performance.now() - began) / 1000).toFixed(1)} s: ${JSON.stringify(chosen.anchors)}`);
  const randoms = Array.from({ length: 200 }, (_, seed) => inHall(randomLayout(seed)));
  const bestBy = (figure: "median" | "worst"): PlanSummary =>
    randoms.reduce((a, b) => (errorOf(b, figure) < errorOf(a, figure) ? b : a));
  const overhead = numbered([5, 15, 25, 35].flatMap((x) => [5, 15].map((y) => [x, y, 6])));
  const layouts = {
    "--place 8": chosen,
    "Ceiling, round the edge": inHall(CEILING),
    "Ceiling, 4 by 2 overhead": inHall(overhead),
    "Best median of 200 at random": bestBy("median"),
    "Best worst of those": bestBy("worst"),
  };
  const rows: string[][] = [];
  for (const [name, summary] of Object.entries(layouts)) {
    const { rmse } = await flown({ area: HALL, config: { ...TAG, anchors: summary.anchors } }, 1);
    const figures = [
      errorOf(summary, "median"),
      errorOf(summary, "worst"),
      summary.ambiguous,
      Math.hypot(rmse.horizontal, rmse.vertical),
    ];
    rows.push([name, ...figures.map((figure) => figure.toFixed(3))]);
  }
  console.log(table(["Layout", "Planned RMSE, m: median", "Worst", "Share with a mirror", "Measured"], rows));
}
