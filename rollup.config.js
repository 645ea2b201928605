// Bundles what tsc wrote to build/js. Libraries are bundled too: a single file loads several times faster.
import commonjs from "@rollup/plugin-commonjs";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { dts } from "rollup-plugin-dts";
import { buildPages } from "./scripts/build-pages.js";
import { bundle, core } from "./scripts/bundle.js";

const THREAD = "embedded:thread";
let thread;
const embeddedThread = {
  name: "embedded-thread",
  resolveId: (id) => (id === THREAD ? `\0${THREAD}` : null),
  async load(id) {
    if (id !== `\0${THREAD}`) return null;
    const [{ code }] = await (thread ??= bundle("worker/thread", { format: "iife", strict: true }));
    return `export default ${JSON.stringify(code)};`;
  },
};

const shared = {
  external: [/^node:/],
  plugins: [core, embeddedThread, nodeResolve({ preferBuiltins: true }), commonjs()],
  onwarn: (warning, warn) => warning.message.includes("node_modules") || warn(warning),
};
const typed = { index: "build/js/ts/index.js", node: "build/js/ts/node.js", worker: "build/js/ts/worker/browser.js" };
const entries = { ...typed, "worker-node": "build/js/ts/worker/node.js" };

export default [
  {
    ...shared,
    plugins: [...shared.plugins, { name: "pages", writeBundle: buildPages }],
    input: { ...entries, cli: "build/js/ts/cli/main.js", "solver-thread": "build/js/ts/live/worker.js" },
    output: { dir: "dist", format: "es", chunkFileNames: "chunks/[name]-[hash].js" },
  },
  {
    ...shared,
    input: entries,
    output: { dir: "dist", format: "cjs", entryFileNames: "[name].cjs", chunkFileNames: "chunks/[name]-[hash].cjs" },
  },
  ...Object.entries(typed).map(([name, file]) => ({
    input: file.replace(/js$/, "d.ts"),
    external: [/^node:/],
    plugins: [dts()],
    output: [{ file: `dist/${name}.d.ts` }, { file: `dist/${name}.d.cts` }],
  })),
  { ...shared, input: "build/js/ts/formats/flight/json-schema.js", output: { file: "build/json-schema.js" } },
  { ...shared, input: "build/js/wasm/index.js", output: { file: "build/core.cjs", format: "cjs" } },
];
