// Each stage of the core on both back ends, over one recorded window.
import type { Backend } from "../../ts/graph/core";
import { simulate } from "../../ts/simulation/simulate";
import { SIZE as IMU_RECORD_SIZE } from "../../wasm/factors/imu";
import { FACTORS } from "../../wasm/generated/layouts";
import { SAMPLE_SIZE } from "../../wasm/inertial/preintegration";
import * as L from "../../wasm/layout";
import { MAX_ROWS } from "../../wasm/rows";
import { PEAK_OPERATIONS, peakArithmetic } from "./peak";
import { record, Replica, room } from "./recording";
import { type Effort, figure, percent, type Report, table } from "./report";
import { batch, type Contender, interleave, sum, timingText } from "./timing";

/** One iteration of a solve is these three, in this order. */
const PARTS = ["Linearisation and elimination", "Substitution and retraction", "Cost"];
const [SUM, WHOLE] = ["**Sum of these three**", "**A solve of one iteration**"];
const ELIMINATION = "Elimination alone, a window";
/** Densities. They have no bearing on the time. */
const [GYRO_NOISE, ACCEL_NOISE] = [2e-4, 2e-3];

function preintegration({ core }: Replica): Contender {
  const samples = [...simulate("room", { duration: core.heap[L.STEP_SECONDS] + 1e-6 }).samples()].filter(
    (sample) => sample.type === "imu",
  );
  const [buffer, record] = [samples.length * SAMPLE_SIZE, IMU_RECORD_SIZE].map((size) => core.allocate(size));
  samples.forEach(({ time, gyro, accel }, i) => core.heap.set([time, ...gyro, ...accel], buffer + i * SAMPLE_SIZE));
  return () =>
    batch(() => core.functions.preintegrate(core.handle, record, buffer, samples.length, GYRO_NOISE, ACCEL_NOISE));
}

/** The rows, with their Jacobians, of each lane that has any. */
function factorStages({ core, nodes, rewind }: Replica): Record<string, Contender> {
  const { functions, handle, heap } = core;
  const stages: Record<string, Contender> = {};
  for (let index = 0; index < heap[L.LANE_COUNT]; index++) {
    const lane = (heap[L.LANES] + index * L.LANE_SIZE) | 0;
    const runs = nodes.slice(1).map((node) => heap[node + L.INTERVAL] + index * L.RUN_SIZE);
    if (runs.every((run) => heap[run + L.RUN_COUNT] === 0)) continue;
    const most = (MAX_ROWS / (heap[lane + L.LANE_PARTS] * heap[lane + L.LANE_PART_ROWS])) | 0;
    const walk = (): void => {
      for (let i = 0; i < runs.length; i++) {
        for (let done = 0, count = heap[runs[i] + L.RUN_COUNT] | 0; done < count; done += most) {
          const records = (heap[runs[i] + L.RUN_RECORDS] + done * heap[lane + L.LANE_RECORD_SIZE]) | 0;
          functions.measure(handle, nodes[i], nodes[i + 1], lane, records, Math.min(most, count - done), true);
        }
      }
    };
    const name = Object.keys(FACTORS)[heap[lane + L.LANE_FACTOR]];
    stages[`Rows of \`${name}\`, an interval`] = () => batch(walk, rewind) / runs.length;
  }
  return stages;
}

function stagesOf(replica: Replica): Record<string, Contender> {
  const integrate = preintegration(replica);
  const { rewind, solve } = replica;
  const { functions: f, handle: h, heap } = replica.core;
  const { first, states } = replica.recording;
  const factorize = (): boolean => f.factorize(h, first, states, 0);
  const prepareFactor = (): unknown => (rewind(), factorize());
  // The core linearises as it eliminates. With no lanes only the latter is left, and damping keeps it from failing.
  const eliminate = (): void => {
    const lanes = heap[L.LANE_COUNT];
    heap[L.LANE_COUNT] = 0;
    if (!f.factorize(h, first, states, 1)) throw new Error("The elimination stopped early");
    heap[L.LANE_COUNT] = lanes;
  };
  return {
    [PARTS[0]]: () => batch(factorize, rewind),
    [PARTS[1]]: () => batch(() => f.substituteAndRetract(h, first, states, 0), prepareFactor),
    [PARTS[2]]: () => batch(() => f.evaluateCost(h, first, states), rewind),
    [WHOLE]: () => batch(() => solve(1), rewind),
    [ELIMINATION]: () => batch(eliminate, rewind),
    "Preintegration, an interval": integrate,
    ...factorStages(replica),
    "Renewing a checkpoint, a state": () => batch(() => f.eliminateOlder(h, first, 2, 0), rewind),
    "Catching up, a state": () => batch(() => f.catchUp(h, replica.nodes[1]), prepareFactor),
    "Covariance of the newest state": () => batch(() => f.invertNewest(h), prepareFactor),
  };
}

/** For each interval. */
function movingSlots({ core: { heap }, nodes }: Replica): number[] {
  const slots = Array.from({ length: heap[L.SLOT_COUNT] }, (_, slot) => slot);
  const variances = L.VALUES + heap[L.SLOT_CAPACITY] + L.VARIANCE;
  return nodes.slice(1).map((node) => slots.filter((slot) => heap[node + variances + slot * L.PROCESS_SIZE]).length);
}

/** Multiplications and additions in a dense elimination of each node, right-hand side included and padding not. */
function eliminationOperations(slots: number, moving: number[]): number {
  const eliminate = (rows: number, columns: number): number =>
    rows === 0 ? 0 : columns ** 2 + eliminate(rows - 1, columns - 1);
  const front = L.STATE_SIZE + slots + 1;
  const intervals = moving.map(
    (count) => count * eliminate(1, 1 + front) + eliminate(L.STATE_SIZE, L.STATE_SIZE + front),
  );
  return sum(intervals) + eliminate(front - 1, front);
}

export async function compareStages({ rounds }: Effort): Promise<Report> {
  const [recording] = await record(room(), 1);
  const replica = await Replica.of(recording, "wasm");
  const [wasm, js] = [stagesOf(replica), stagesOf(await Replica.of(recording, "js"))];
  // All stages take turns, so that their sum and the whole see the same machine and the same compiled code.
  const names = Object.keys(wasm);
  const timings = await interleave(
    names.flatMap((name) => [js[name], wasm[name]]),
    rounds,
  );
  const microseconds = Object.fromEntries(
    names.map((name, i) => [name, { js: timings[2 * i], wasm: timings[2 * i + 1] }]),
  );
  const rows = Object.entries(microseconds).map(([name, { js, wasm }]) => [
    name,
    timingText(js),
    timingText(wasm),
    figure(js.median / wasm.median),
  ]);
  const sumOn = (backend: Backend): number => sum(PARTS.map((name) => microseconds[name][backend].median));
  const sums = { js: sumOn("js"), wasm: sumOn("wasm") };
  rows.splice(PARTS.length, 0, [SUM, ...[sums.js, sums.wasm, sums.js / sums.wasm].map(figure)]);

  const [slots, moving] = [recording.heap[L.SLOT_COUNT], movingSlots(replica)];
  const [eliminating, spinning] = await interleave([wasm[ELIMINATION], await peakArithmetic()], rounds);
  const elimination = eliminationOperations(slots, moving) / eliminating.median / 1000;
  const peak = PEAK_OPERATIONS / spinning.median / 1000;
  return {
    text: [
      `A window of ${recording.states} states and ${slots} slots, of which up to ${Math.max(...moving)} move.`,
      table(["Stage", "JS, µs", "WASM, µs", "JS / WASM"], rows),
      `The elimination, with its copying, does ${figure(elimination)} GFLOP/s of useful arithmetic: ` +
        `${percent(elimination / peak)} of the ${figure(peak)} that 128-bit multiplications and additions ` +
        "reach in registers.",
    ].join("\n\n"),
    figures: { microseconds, sums, gigaflops: { elimination, peak } },
  };
}
