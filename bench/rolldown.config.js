// Bundles the benchmarks from what tsc wrote, as the package is bundled, so that the JS back end runs as it does there.
import { core } from "../scripts/bundle.js";

export default ["speed", "replay-probe", "call-probe", "live", "accuracy", "accuracy-worker", "sensors", "plan"].map(
  (name) => ({
    input: `build/js/bench/${name}.js`,
    platform: "node",
    external: ["@swc/core", "assemblyscript/asc", "commander", "rolldown"],
    plugins: [core],
    checks: { ineffectiveDynamicImport: false, bundlerTimings: false },
    output: { dir: "build/bench", strict: true },
  }),
);
