// The core against native Ceres, on the same windows.
import * as L from "../../wasm/layout";
import { onOneCore } from "./affinity";
import { type Ceres, type CeresResult, hasCeres, type Setup, startCeres } from "./ceres-process";
import { record, type Replica, replicate, timeSolves } from "./recording";
import { type Effort, figure, type Report, skipped, table } from "./report";
import { interleave, mean, summarize, timingText } from "./timing";

const SOLVERS = [
  ...["SPARSE_NORMAL_CHOLESKY", "SPARSE_SCHUR"].flatMap((solver) =>
    ["SUITE_SPARSE", "EIGEN_SPARSE", "CX_SPARSE"].map((library) => `${solver}/${library}`),
  ),
  "DENSE_SCHUR",
  "DENSE_NORMAL_CHOLESKY",
];
const SETUPS = SOLVERS.flatMap((solver) => [false, true].map((isBundled) => ({ solver, isBundled })));
const WINDOWS = 4;
/** Of the cost, and of any value in its SI unit. */
const AGREEMENT = 1e-6;
const TO_CONVERGENCE = { maxIterations: 50, tolerance: 1e-11 };

async function fastestSetup(ceres: Ceres): Promise<Setup> {
  const best = new Map<Setup, number>();
  for (const setup of [...SETUPS, ...SETUPS, ...SETUPS]) {
    best.set(setup, Math.min(best.get(setup) ?? Infinity, (await ceres.solve(0, setup, 3)).solve));
  }
  return [...best].sort((a, b) => a[1] - b[1])[0][0];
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

async function compareAt(states: number | undefined, rounds: number) {
  const recordings = await record({ states }, WINDOWS);
  const replicas = await replicate(recordings, "wasm");
  const ceres = startCeres(recordings);
  try {
    const setup = await fastestSetup(ceres);
    // The form of residual block that lost must be right too, or it did not lose fairly.
    await checkAgreement(replicas, ceres, { ...setup, isBundled: !setup.isBundled });
    const difference = await checkAgreement(replicas, ceres, setup);
    const results: CeresResult[][] = [];
    const microseconds = (round: CeresResult[], key: "solve" | "withBuilding" | "iterating"): number =>
      1e6 * mean(round.map((result) => result[key]));
    const timeCeres = async (): Promise<number> => {
      const round = [];
      for (const index of recordings.keys()) round.push(await ceres.solve(index, setup, 5));
      results.push(round);
      return microseconds(round, "solve");
    };
    const [wasm, solve] = await interleave([() => timeSolves(replicas), timeCeres], rounds);
    const [withBuilding, iterating] = (["withBuilding", "iterating"] as const).map((key) =>
      summarize(results.slice(-rounds).map((round) => microseconds(round, key))),
    );
    const iterations = mean(replicas.map((replica) => replica.iterations));
    const timings = { wasm, solve, withBuilding, iterating };
    return {
      states: recordings[0].states,
      version: results[0][0].version,
      ...setup,
      difference,
      iterations,
      ...timings,
    };
  } finally {
    ceres.close();
  }
}

export async function compareWithCeres({ rounds }: Effort): Promise<Report> {
  if (!hasCeres()) return skipped("Ceres is not installed. On Debian: apt-get install g++ libceres-dev");
  const windows = await onOneCore(async () => [await compareAt(undefined, rounds), await compareAt(50, rounds)]);
  type Result = (typeof windows)[number];
  const row = (name: string, cell: (result: Result) => string): string[] => [name, ...windows.map(cell)];
  const rows = [
    row("WASM, µs", ({ wasm }) => timingText(wasm)),
    row("Ceres, solve alone, µs", ({ solve }) => timingText(solve)),
    row("Ceres, with building the problem, µs", ({ withBuilding }) => timingText(withBuilding)),
    row("Ceres, iterations alone, µs", ({ iterating }) => timingText(iterating)),
    row("**Solve alone / WASM**", ({ solve, wasm }) => `**${figure(solve.median / wasm.median)}**`),
    row("Iterations alone / WASM", ({ iterating, wasm }) => figure(iterating.median / wasm.median)),
    row("Iterations, on both sides", ({ iterations }) => iterations.toFixed(2)),
    row("Largest difference in cost or state", ({ difference }) => difference.toExponential(0)),
    row(`Fastest of ${SOLVERS.length} linear solvers`, ({ solver }) => `\`${solver}\``),
    row("Residual blocks", ({ isBundled }) => (isBundled ? "bundled by interval" : "one a measurement")),
  ];
  return {
    text: table([`Ceres ${windows[0].version}`, ...windows.map(({ states }) => `${states} states`)], rows),
    figures: { ratio: windows[0].solve.median / windows[0].wasm.median, windows },
  };
}
