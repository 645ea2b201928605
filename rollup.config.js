// Bundles what tsc wrote to build/js. Libraries are bundled too: a single file loads several times faster.
import commonjs from "@rollup/plugin-commonjs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { dts } from "rollup-plugin-dts";
import { expandedCore } from "./scripts/expand/index.js";

const shared = {
  external: [/^node:/],
  plugins: [expandedCore(), nodeResolve({ preferBuiltins: true }), commonjs()],
  onwarn: (warning, warn) => warning.message.includes("node_modules") || warn(warning),
};
const entries = { index: "build/js/ts/index.js", node: "build/js/ts/node.js" };

export default [
  {
    ...shared,
    input: { ...entries, cli: "build/js/ts/cli/main.js" },
    output: { dir: "dist", format: "es", chunkFileNames: "chunks/[name]-[hash].js" },
  },
  {
    ...shared,
    input: entries,
    output: { dir: "dist", format: "cjs", entryFileNames: "[name].cjs", chunkFileNames: "chunks/[name]-[hash].cjs" },
  },
  ...Object.keys(entries).map((name) => ({
    input: `build/js/ts/${name}.d.ts`,
    external: [/^node:/],
    plugins: [dts()],
    output: [{ file: `dist/${name}.d.ts` }, { file: `dist/${name}.d.cts` }],
  })),
  { ...shared, input: "build/js/ts/formats/flight/json-schema.js", output: { file: "build/json-schema.js" } },
  { ...shared, input: "build/js/wasm/index.js", output: { file: "build/core.cjs", format: "cjs" } },
];
