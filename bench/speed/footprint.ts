// What the estimator costs to ship, to load and to keep running.
import { minify } from "@swc/core";
import { gzipSync } from "node:zlib";
import { rolldown } from "rolldown";
import { expose } from "../../ts/estimator/create";
import { Engine } from "../../ts/estimator/engine";
import { parseConfig } from "../../ts/estimator/settings";
import { loadCore } from "../../ts/graph/core";
import { feed, simulate } from "../../ts/simulation/simulate";
import { node } from "./processes";
import { type Effort, figure, type Report, skipped, table } from "./report";
import { summarize, timingText } from "./timing";

const HOURS = [1, 10];

async function gzippedKilobytes(): Promise<number> {
  const bundle = await rolldown({ input: "dist/index.js" });
  const { output } = await bundle.generate({ format: "es", codeSplitting: false });
  return gzipSync((await minify(output[0].code, { module: true })).code, { level: 9 }).length / 1000;
}

export async function measureLoading({ rounds }: Effort): Promise<Report> {
  const script = `const began = performance.now();
    const { createEstimator } = await import("./dist/index.js");
    await createEstimator(${JSON.stringify(simulate("room").config)});
    console.log(performance.now() - began);`;
  const ready = summarize(Array.from({ length: rounds }, () => parseFloat(node("--input-type=module", "-e", script))));
  const kilobytes = await gzippedKilobytes();
  const rows = [
    ["Minified and gzipped, with the module, kB", figure(kilobytes)],
    ["From `import` to a ready estimator, ms", timingText(ready)],
  ];
  return { text: table(["The main entry point", "Measured"], rows), figures: { kilobytes, readyMilliseconds: ready } };
}

export async function measureMemory({ quick }: Effort): Promise<Report> {
  if (quick) return skipped("ten hours of flight take minutes. Leave out --quick");
  if (!globalThis.gc) return skipped("this needs node --expose-gc");
  const flight = simulate("room", { duration: 3600 * HOURS[HOURS.length - 1] + 1 });
  const core = await loadCore("wasm");
  const estimator = expose(new Engine(core, parseConfig(flight.config)));
  estimator.on("estimate", () => {});
  const readings: { hours: number; wasm: number; js: number }[] = [];
  for (const sample of flight.samples()) {
    feed(estimator, [sample]);
    const hours = HOURS[readings.length];
    if (!(sample.time >= 3600 * hours)) continue;
    globalThis.gc();
    readings.push({ hours, wasm: core.heap.byteLength / 1e6, js: process.memoryUsage().heapUsed / 1e6 });
  }
  const rows = readings.map(({ hours, wasm, js }) => [hours, figure(wasm), figure(js)]);
  return { text: table(["Hours flown", "WASM memory, MB", "JS heap of the process, MB"], rows), figures: { readings } };
}
