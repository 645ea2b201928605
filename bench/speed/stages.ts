// Each stage of the core on both back ends, over one recorded window.
import * as L from "../../wasm/layout";
import { displacementOf } from "../../ts/core/problem";
import { simulate } from "../../ts/simulation/simulate";
import { PEAK_OPERATIONS, peakArithmetic } from "./peak";
import { record, Replica } from "./recording";
import { type Effort, figure, percent, type Report, table } from "./report";
import { batch, type Contender, interleave, type Timing, timingText } from "./timing";

const CHOLESKY = "Cholesky, a window";

function preintegration({ core }: Replica): Contender {
  const samples = [...simulate("room", { duration: core.heap[L.STEP_SECONDS] + 1e-6 }).samples()].filter(
    (sample) => sample.type === "imu",
  );
  const [buffer, interval, bias] = [samples.length * L.SAMPLE_SIZE, L.DISPLACEMENTS, 6].map((n) => core.allocate(n));
  samples.forEach(({ time, gyro, accel }, i) => core.heap.set([time, ...gyro, ...accel], buffer + i * L.SAMPLE_SIZE));
  return () => batch(() => core.functions.preintegrate(core.handle, interval, buffer, samples.length, bias));
}

function stagesOf(replica: Replica): Record<string, Contender> {
  const integrate = preintegration(replica);
  const { states, rewind, solve } = replica;
  const { functions: f, handle: h, heap } = replica.core;
  const { window } = replica.recording;
  const [panels, width, calibrations] = [heap[L.PANELS], heap[L.WIDTH], heap[L.CALIBRATION_COUNT]];
  const calibration = window + L.CALIBRATION;
  const eachInterval = (factor: (from: number, to: number, interval: number) => void) => (): number => {
    const walk = (): void => {
      for (let to = replica.state(1), end = replica.state(states); to < end; to += L.STATE_SIZE) {
        factor(to - L.STATE_SIZE, to, heap[to + L.INTERVAL]);
      }
    };
    return batch(walk, rewind) / (states - 1);
  };
  const linearize = (): void => (rewind(), f.evaluate(h, window, states, true));
  const factorize = (): boolean => f.factorize(h, panels, states, width, calibrations);
  const prepareFactor = (): unknown => (linearize(), factorize());
  const substitute = (): number => f.substitute(h, panels, states, width, calibrations, heap[L.INCREMENTS]);
  return {
    "Preintegration, an interval": integrate,
    "IMU factor": eachInterval((from, to, interval) => f.imuFactor(h, from, to, interval, true)),
    "Displacement factor": eachInterval((from, to, interval) =>
      f.displacementFactor(h, from, to, displacementOf(interval, 0), heap[L.SOURCES], calibration, true),
    ),
    "Range factors, an interval": eachInterval((from, to, interval) =>
      f.rangeFactors(h, from, to, heap[interval + L.RANGES], heap[interval + L.RANGE_COUNT], calibration, true),
    ),
    "Cost, a window": () => batch(() => f.evaluate(h, window, states, false), rewind),
    "Normal equations with their factors, a window": () => batch(() => f.evaluate(h, window, states, true), rewind),
    [CHOLESKY]: () => batch(factorize, linearize),
    "Substitution, a window": () => batch(substitute, prepareFactor),
    Marginalisation: () => batch(() => f.marginalizeOldest(h, window), rewind),
    "Covariance of the newest state": () => batch(() => f.covariance(h, window, 1), prepareFactor),
    "Solve, a window": () => batch(solve, rewind),
  };
}

/** Multiplications and additions in a dense elimination of each state, right-hand side included and padding not. */
function choleskyOperations(states: number, calibrations: number): number {
  const eliminate = (rows: number, columns: number): number =>
    rows === 0 ? 0 : columns ** 2 + eliminate(rows - 1, columns - 1);
  const [size, border] = [L.TANGENT_SIZE, calibrations + 1];
  return (states - 1) * eliminate(size, 2 * size + border) + eliminate(size + calibrations, size + border);
}

export async function compareStages({ rounds }: Effort): Promise<Report> {
  const [recording] = await record({}, 1);
  const replica = await Replica.of(recording, "wasm");
  const [wasm, js] = [stagesOf(replica), stagesOf(await Replica.of(recording, "js"))];
  const microseconds: Record<string, { js: Timing; wasm: Timing }> = {};
  for (const name of Object.keys(wasm).reverse()) {
    const timings = await interleave([js[name], wasm[name]], rounds);
    microseconds[name] = { js: timings[0], wasm: timings[1] };
  }
  const rows = Object.keys(wasm).map((name) => {
    const { js, wasm } = microseconds[name];
    return [name, timingText(js), timingText(wasm), figure(js.median / wasm.median)];
  });

  const calibrations = recording.heap[L.CALIBRATION_COUNT];
  const [factorizing, spinning] = await interleave([wasm[CHOLESKY], await peakArithmetic()], rounds);
  const cholesky = choleskyOperations(replica.states, calibrations) / factorizing.median / 1000;
  const peak = PEAK_OPERATIONS / spinning.median / 1000;
  return {
    text: [
      `A window of ${replica.states} states and ${calibrations} calibration values.`,
      table(["Stage", "JS, µs", "WASM, µs", "JS / WASM"], rows),
      `The Cholesky does ${figure(cholesky)} GFLOP/s of useful arithmetic: ${percent(cholesky / peak)} of the ` +
        `${figure(peak)} that 128-bit multiplications and additions reach in registers.`,
    ].join("\n\n"),
    figures: { microseconds, gigaflops: { cholesky, peak } },
  };
}
