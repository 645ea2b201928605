// Gathers each entry point's types, from what tsc wrote to build/js, into one file.
import { dts } from "rollup-plugin-dts";

const entries = { index: "index", node: "node", simulation: "simulation", worker: "worker/browser" };

export default Object.entries(entries).map(([name, file]) => ({
  input: `build/js/ts/${file}.d.ts`,
  external: [/^node:/],
  plugins: [dts()],
  output: [{ file: `dist/${name}.d.ts` }, { file: `dist/${name}.d.cts` }],
}));
