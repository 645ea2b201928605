// Numbers the files of wasm/factors/, so that a new one needs no other edit: for the solver to call, and for ts/graph/ to
// know their records.
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";

const BANNER = "// Written by scripts/list-factors.js.";
const ARGUMENTS = "from, to, first, count, stride, rows, full";
const PARAMETERS = "from: i32, to: i32, first: i32, count: i32, stride: i32, rows: i32, full: bool";

export function listFactors() {
  const files = readdirSync("wasm/factors").filter((file) => file.endsWith(".ts"));
  const factors = files.sort().map((file, index) => {
    const stem = file.slice(0, -".ts".length);
    return { index, path: `../factors/${stem}`, name: stem.replace(/-(.)/g, (_, letter) => letter.toUpperCase()) };
  });
  const write = (file, lines) => writeFileSync(`wasm/generated/${file}`, `${[BANNER, ...lines].join("\n")}\n`);
  mkdirSync("wasm/generated", { recursive: true });
  write("dispatch.ts", [
    ...factors.map(({ name, path }) => `import { evaluate as ${name} } from "${path}";`),
    'import { Heap } from "../platform";',
    `export function evaluateFactor(h: Heap, factor: i32, ${PARAMETERS}): void {`,
    ...factors.map(({ name, index }) => `  if (factor == ${index}) ${name}(h, ${ARGUMENTS});`),
    "}",
  ]);
  write("layouts.ts", [
    ...factors.map(({ name, path }) => `import * as ${name} from "${path}";`),
    `export const FACTORS = { ${factors.map(({ name }) => name).join(", ")} };`,
  ]);
}
