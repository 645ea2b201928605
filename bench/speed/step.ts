// The whole step, samples in to estimate out, on a simulated flight that is already in memory.
import { expose } from "../../ts/estimator/create";
import { Engine } from "../../ts/estimator/engine";
import { parseConfig } from "../../ts/estimator/settings";
import type { EstimatorConfig } from "../../ts/estimator/types";
import { type Backend, loadCore } from "../../ts/graph/core";
import { feed, simulate } from "../../ts/simulation/simulate";
import type { Sample } from "../../ts/simulation/types";
import { type Effort, figure, percent, type Report, table } from "./report";
import { Stopwatch } from "./stopwatch";
import { mean, quantile, summarize, timingText } from "./timing";

const WARM_UP_STEPS = 2000;
const LONG_WINDOW = 100;
/** Long enough to hold each of the estimator's periodic chores, in the long window too. */
const STEPS_A_TURN = 100;

/** Returns the microseconds of each step that it is fed, less those inside the core if `frontOnly`. */
async function runner(config: EstimatorConfig, backend: Backend, frontOnly = false) {
  const [core, inCore] = [await loadCore(backend), new Stopwatch()];
  const estimator = expose(new Engine(frontOnly ? inCore.watch(core) : core, parseConfig(config)));
  estimator.on("estimate", () => {});
  return (samples: Sample[]): number => {
    inCore.milliseconds = 0;
    const began = performance.now();
    feed(estimator, samples);
    return 1000 * (performance.now() - began - inCore.milliseconds);
  };
}

export async function compareSteps({ rounds }: Effort): Promise<Report> {
  const { config } = simulate("room");
  const { step, states } = parseConfig(config).window;
  const steps = Array.from({ length: WARM_UP_STEPS + rounds * STEPS_A_TURN }, (): Sample[] => []);
  for (const sample of simulate("room", { duration: steps.length * step }).samples()) {
    steps[Math.floor(sample.time / step + 0.5)]?.push(sample);
  }
  const runners = [
    await runner(config, "js"),
    await runner(config, "wasm"),
    await runner(config, "wasm", true),
    await runner({ ...config, hypotheses: false }, "wasm"),
    await runner({ ...config, window: { states: LONG_WINDOW } }, "wasm"),
  ];
  const turns = runners.map((): number[][] => []);
  for (let first = 0; first < steps.length; first += STEPS_A_TURN) {
    runners.forEach((run, index) => turns[index].push(steps.slice(first, first + STEPS_A_TURN).map(run)));
  }
  const warm = turns.map((own) => own.slice(WARM_UP_STEPS / STEPS_A_TURN));
  const [js, wasm, front, , long] = warm.map((own) => summarize(own.map(mean)));
  const [median, slow] = [0.5, 0.99].map((share) => quantile(warm[3].flat(), share));
  const [ratio, frontShare] = [js.median / wasm.median, front.median / js.median];
  const longOverShort = long.median / wasm.median;
  const rows = [
    ["JS, µs", timingText(js)],
    ["WASM, µs", timingText(wasm)],
    ["**JS / WASM**", `**${figure(ratio)}**`],
    [`WASM with ${LONG_WINDOW} states, µs`, timingText(long)],
    [`**${LONG_WINDOW} states / ${states} states**`, `**${figure(longOverShort)}**`],
    ["The front alone, µs", timingText(front)],
    ["The front / the step on JS", percent(frontShare)],
    ["99th percentile / median, on WASM with one hypothesis", figure(slow / median)],
  ];
  return {
    text: table(["A step", "Measured"], rows),
    figures: {
      ratio,
      longOverShort,
      microseconds: { js, wasm, front, long },
      frontShare,
      slowOverMedian: slow / median,
    },
  };
}
