// Bundles what tsc wrote to build/js. Libraries are bundled too: a single file loads several times faster.
import { builtinModules } from "node:module";
import { esmExternalRequirePlugin } from "rolldown/plugins";
import { buildPages } from "./scripts/build-pages.js";
import { bundle, core } from "./scripts/bundle.js";
import { oneScript } from "./scripts/one-script.js";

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

// For Node, rolldown would put an import of node:module in a chunk that browsers load too.
const build = (input, output, ...plugins) => ({
  input,
  output: { strict: true, ...output },
  platform: "neutral",
  // ws tries these native helpers, and does without them.
  external: ["bufferutil", "utf-8-validate"],
  resolve: { mainFields: ["module", "main"] },
  plugins: [core, embeddedThread, esmExternalRequirePlugin({ external: [/^node:/, ...builtinModules] }), ...plugins],
  checks: { ineffectiveDynamicImport: false, bundlerTimings: false },
});

const entries = {
  index: "build/js/ts/index.js",
  node: "build/js/ts/node.js",
  simulation: "build/js/ts/simulation.js",
  worker: "build/js/ts/worker/browser.js",
  "worker-node": "build/js/ts/worker/node.js",
};

export default [
  build(
    {
      ...entries,
      cli: "build/js/ts/cli/start.js",
      "solver-thread": "build/js/ts/live/worker.js",
      "view-thread": "build/js/ts/live/view/worker.js",
    },
    { dir: "dist", chunkFileNames: "chunks/[name]-[hash].js" },
    { name: "pages", writeBundle: buildPages },
  ),
  {
    ...build(
      { commands: "commands" },
      {
        dir: "dist/chunks",
        format: "cjs",
        entryFileNames: "[name].cjs",
        chunkFileNames: "commands-[name]-[hash].cjs",
        intro: 'const scriptUrl = require("node:url").pathToFileURL(__filename);',
        // V8 keeps a source of ASCII alone in half the room. Names and lines stay, for a stack trace.
        comments: false,
        minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
      },
      oneScript,
    ),
    preserveEntrySignatures: "allow-extension",
    transform: { define: { "import.meta.url": "scriptUrl" } },
  },
  build(entries, {
    dir: "dist",
    format: "cjs",
    entryFileNames: "[name].cjs",
    chunkFileNames: "chunks/[name]-[hash].cjs",
  }),
  build("build/js/ts/flight/json-schema.js", { file: "build/json-schema.js" }),
  build("build/js/wasm/index.js", { file: "build/core.cjs", format: "cjs" }),
];
