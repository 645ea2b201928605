// Bundles the benchmarks from what tsc wrote, so that the JS back end runs as it does in the package.
import { nodeResolve } from "@rollup/plugin-node-resolve";
import commonjs from "@rollup/plugin-commonjs";
import { expandedCore } from "../scripts/expand/index.js";

export default ["speed", "replay-probe", "live", "accuracy", "accuracy-worker"].map((name) => ({
  input: `build/js/bench/${name}.js`,
  external: [/^node:/, "@swc/core", "assemblyscript/asc", "commander", "rollup"],
  plugins: [expandedCore(), nodeResolve({ preferBuiltins: true }), commonjs()],
  output: { dir: "build/bench", format: "es" },
}));
