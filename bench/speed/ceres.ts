// The core against native Ceres, on the same windows.
import * as L from "../../wasm/layout";
import { onOneCore } from "./affinity";
import { BUNDLINGS, type Ceres, type CeresResult, hasCeres, type Setup, startCeres } from "./ceres-process";
import { isThere, readRecorded, RECORDED } from "./flights";
import { displaced, record, type Recording, type Replica, replicate, room, timeSolves } from "./recording";
import { type Effort, figure, type Report, skipped, table } from "./report";
import { interleave, mean, summarize, timingText } from "./timing";

const SOLVERS = [
  ...["SPARSE_NORMAL_CHOLESKY", "SPARSE_SCHUR"].flatMap((solver) =>
    ["SUITE_SPARSE", "EIGEN_SPARSE", "CX_SPARSE"].map((library) => `${solver}/${library}`),
  ),
  "DENSE_SCHUR",
  "DENSE_NORMAL_CHOLESKY",
];
const SETUPS = SOLVERS.flatMap((solver) => BUNDLINGS.map((bundling) => ({ solver, bundling })));
const TIMES = ["solve", "withBuilding", "iterating", "laterIteration"] as const;
const REAL_FLIGHTS = ["euroc-v1-02", "ntu-sbs-01"] as const;
const AIRBORNE_SECONDS = 50;
/** Of the cost, and of any value in its SI unit. */
const AGREEMENT = 1e-6;
const TO_CONVERGENCE = { maxIterations: 50, tolerance: 1e-11 };

/** Each setup is tried once, and the best few again and again. */
async function fastestSetup(ceres: Ceres, { quick }: Effort): Promise<Setup> {
  const best = new Map(SETUPS.map((setup) => [setup, Infinity]));
  const ranked = (): Setup[] => [...best].sort((a, b) => a[1] - b[1] || 0).map(([setup]) => setup);
  for (const count of quick ? [SETUPS.length] : [SETUPS.length, 16, 8, 8, 4, 4]) {
    for (const setup of ranked().slice(0, count)) {
      const { solve } = await ceres.solve(0, setup, count === SETUPS.length ? 1 : 5);
      best.set(setup, Math.min(best.get(setup) ?? Infinity, solve));
    }
  }
  return ranked()[0];
}

/** The largest difference in the cost or in any value. */
function disagreement(replica: Replica, theirs: CeresResult): number {
  const { heap } = replica.core;
  const read = (at: number, count = 3): number[] => [...heap.subarray(at, at + count)];
  const ours = replica.nodes.flatMap((node) => [
    ...read(node + L.VELOCITY),
    ...read(node + L.POSITION),
    ...read(node + L.ORIENTATION, 4),
    ...read(node + L.VALUES, heap[L.SLOT_COUNT]),
  ]);
  const costs = Math.abs(heap[L.COST] - theirs.cost);
  return Math.max(costs, ...ours.map((value, i) => Math.abs(value - theirs.values[i])));
}

/** Under the estimator's stopping rule, and again at the minimum. */
async function checkAgreement(replicas: Replica[], ceres: Ceres, setup: Setup): Promise<number> {
  let worst = 0;
  for (const [index, replica] of replicas.entries()) {
    for (const rule of [TO_CONVERGENCE, replica.recording]) {
      replica.rewind();
      replica.solve(rule.maxIterations, rule.tolerance);
      const theirs = await ceres.solve(index, setup, 1, rule);
      worst = Math.max(worst, disagreement(replica, theirs));
      if (rule !== TO_CONVERGENCE && theirs.iterations !== replica.iterations) {
        throw new Error(`Ceres took ${theirs.iterations} iterations, and the core ${replica.iterations}`);
      }
    }
  }
  if (!(worst < AGREEMENT)) throw new Error(`Ceres and the core differ by ${worst}: bench/ceres/ must follow wasm/`);
  return worst;
}

async function compare(name: string, recordings: Recording[], effort: Effort) {
  const replicas = await replicate(recordings, "wasm");
  const ceres = startCeres(recordings);
  try {
    const setup = await fastestSetup(ceres, effort);
    // The forms of residual block that lost must be right too, or they did not lose fairly.
    let difference = 0;
    for (const bundling of BUNDLINGS) {
      difference = Math.max(difference, await checkAgreement(replicas, ceres, { ...setup, bundling }));
    }
    const results: CeresResult[][] = [];
    const timeCeres = async (): Promise<number> => {
      const round = [];
      for (const index of recordings.keys()) round.push(await ceres.solve(index, setup, effort.quick ? 1 : 3));
      results.push(round);
      return 0;
    };
    const [wasm] = await interleave([() => timeSolves(replicas), timeCeres], effort.rounds);
    const [solve, withBuilding, iterating, laterIteration] = TIMES.map((key) =>
      summarize(results.slice(-effort.rounds).map((round) => 1e6 * mean(round.map((result) => result[key] ?? NaN)))),
    );
    const iterations = mean(replicas.map((replica) => replica.iterations));
    const ratios = {
      whole: solve.median / wasm.median,
      iterationsAlone: iterating.median / wasm.median,
      laterIteration: laterIteration.median / (wasm.median / iterations),
    };
    const [{ states, heap }, { version }] = [recordings[0], results[0][0]];
    const microseconds = { wasm, solve, withBuilding, iterating };
    return { name, states, slots: heap[L.SLOT_COUNT], version, ...setup, difference, iterations, microseconds, ratios };
  } finally {
    ceres.close();
  }
}

export type Comparison = Awaited<ReturnType<typeof compare>>;

async function compareAll(effort: Effort): Promise<Comparison[]> {
  const count = effort.quick ? 2 : 4;
  const usual = await record(room(), count);
  const cases: [string, Recording[]][] = [
    ["`room`", usual],
    ["`room`, poor start", usual.map(displaced)],
  ];
  if (!effort.quick) cases.push(["`room`, long window", await record(room({ states: 50 }), count)]);
  for (const name of REAL_FLIGHTS.filter(isThere)) {
    const recordings = await record(await readRecorded(name), count, AIRBORNE_SECONDS);
    if (!effort.quick) cases.push([`\`${name}\``, recordings]);
    cases.push([`\`${name}\`, poor start`, recordings.map(displaced)]);
  }
  const comparisons = [];
  for (const [name, recordings] of cases) comparisons.push(await compare(name, recordings, effort));
  return comparisons;
}

export async function compareWithCeres(effort: Effort): Promise<Report> {
  if (!hasCeres()) return skipped("Ceres is not installed. On Debian: apt-get install g++ libceres-dev");
  const windows = await onOneCore(() => compareAll(effort));
  const times = windows.map(({ name, microseconds, ratios: { whole, iterationsAlone, laterIteration } }) => [
    name,
    ...[microseconds.wasm, microseconds.solve, microseconds.iterating].map(timingText),
    `**${figure(whole)}**`,
    `**${figure(iterationsAlone)}**`,
    laterIteration ? figure(laterIteration) : "",
  ]);
  const setups = windows.map(({ name, states, slots, iterations, difference, solver, bundling }) => [
    ...[name, states, slots, iterations.toFixed(2), difference.toExponential(0)],
    `\`${solver}\``,
    bundling,
  ]);
  const absent = REAL_FLIGHTS.filter((name) => !isThere(name)).map((name) => RECORDED[name]);
  const ratioNames = ["Ratio, whole", "Ratio, iterations", "Ratio, a later iteration"];
  const setupNames = ["Largest difference", "Fastest solver", "A residual block for each"];
  return {
    text: [
      `Ceres ${windows[0].version}. Each ratio is its time over that of WASM.`,
      table(["Windows", "WASM, µs", "Ceres, whole, µs", "Ceres, iterations, µs", ...ratioNames], times),
      table(["Windows", "States", "Slots", "Iterations", ...setupNames], setups),
      ...(absent.length ? [`Skipped: there is no flight at ${absent.join(" or ")}.`] : []),
    ].join("\n\n"),
    figures: { ratio: windows[0].ratios.whole, iterationsRatio: windows[0].ratios.iterationsAlone, windows },
  };
}
