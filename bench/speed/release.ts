// Today's dist/ against that of another commit, on recorded flights. The two take turns.
import { deliver } from "../../ts/estimator/sample";
import { isThere, readRecorded, RECORDED, type RecordedName } from "./flights";
import { millisecondsOf, node } from "./processes";
import { buildRelease, configAsWritten, importBuild } from "./release-build";
import { type Effort, figure, type Report, skipped, table } from "./report";
import { mean, quantile, summarize, type Timing, timingText } from "./timing";

const WARM_UP_PASSES = 3;

/** For each build, the figures of each of its turns. */
async function takeTurns<Figures>(
  builds: string[],
  turns: number,
  measure: (dist: string) => Figures | Promise<Figures>,
): Promise<Figures[][]> {
  const all = builds.map((): Figures[] => []);
  for (let turn = 0; turn < turns; turn++) {
    for (const [index, dist] of builds.entries()) all[index].push(await measure(dist));
  }
  return all;
}

/** For each pass, the microseconds from each estimate to the next. The first is from the first sample. */
async function warmPasses(builds: string[], name: RecordedName, passes: number): Promise<number[][][]> {
  const { samples } = await readRecorded(name);
  const all = await takeTurns(builds, WARM_UP_PASSES + passes, async (dist) => {
    const estimator = await (await importBuild(dist)).createEstimator(configAsWritten(RECORDED[name]));
    const ends = [performance.now()];
    estimator.on("estimate", () => ends.push(performance.now()));
    for (const sample of samples) deliver(estimator, sample);
    estimator.flush();
    return ends.slice(1).map((end, index) => 1000 * (end - ends[index]));
  });
  return all.map((own) => own.slice(WARM_UP_PASSES));
}

export interface Pair {
  former: Timing;
  today: Timing;
  timesFaster: number;
}

function pair(figures: number[][]): Pair {
  const [former, today] = figures.map(summarize);
  return { former, today, timesFaster: former.median / today.median };
}

const LABELS = {
  meanStep: "Mean warm step on `euroc-v1-02`, µs",
  medianStep: "Median warm step on `euroc-v1-02`, µs",
  easyRun: "`run` on `euroc-v1-01`, ms",
  hardRun: "`run` on `ntu-eee-01`, ms",
  calibration: "`calibrate` on `euroc-v1-02`, ms",
  worstStep: "Worst step on `euroc-v1-01`, ms",
};
type ReleaseFigures = Partial<Record<keyof typeof LABELS, Pair>>;

export async function compareWithRelease(commit: string, { quick }: Effort): Promise<Report> {
  const absent = (Object.keys(RECORDED) as RecordedName[]).filter((name) => !isThere(name));
  const lack = `there is no flight at ${absent.map((name) => RECORDED[name]).join(" or ")}`;
  if (absent.length === Object.keys(RECORDED).length) return skipped(lack);
  const former = buildRelease(commit);
  if (!former) return skipped(`git has no commit ${commit} here. Use a clone with the whole history`);
  const [builds, turns] = [[former, "dist"], quick ? 3 : 11];
  const run = (name: RecordedName) => (dist: string) =>
    millisecondsOf(() => node(`${dist}/cli.js`, "run", RECORDED[name], "--out", "build/bench/run.tum"));

  const figures: ReleaseFigures = {};
  if (isThere("euroc-v1-01")) {
    const longestCall = (dist: string) => parseFloat(node("build/bench/call-probe.js", dist, RECORDED["euroc-v1-01"]));
    figures.easyRun = pair(await takeTurns(builds, turns, run("euroc-v1-01")));
    figures.worstStep = pair(await takeTurns(builds, turns, longestCall));
  }
  if (isThere("ntu-eee-01")) figures.hardRun = pair(await takeTurns(builds, turns, run("ntu-eee-01")));
  if (isThere("euroc-v1-02")) {
    const calibrate = (dist: string) =>
      millisecondsOf(() =>
        node(`${dist}/cli.js`, "calibrate", RECORDED["euroc-v1-02"], "--out", "build/bench/calibrated.yaml"),
      );
    figures.calibration = pair(await takeTurns(builds, turns, calibrate));
    const passes = await warmPasses(builds, "euroc-v1-02", quick ? 7 : 21);
    figures.meanStep = pair(passes.map((own) => own.map(mean)));
    figures.medianStep = pair(passes.map((own) => own.map((steps) => quantile(steps, 0.5))));
  }
  const rows = Object.entries(LABELS).flatMap(([key, label]) => {
    const row = figures[key as keyof ReleaseFigures];
    return row ? [[label, timingText(row.former), timingText(row.today), figure(row.timesFaster)]] : [];
  });
  const text = table(["Measure", commit, "Today", "Times faster"], rows);
  return { text: absent.length ? `${text}\n\nSkipped: ${lack}.` : text, figures };
}
