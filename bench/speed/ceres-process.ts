// Builds bench/ceres/ and talks to it.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { FACTORS } from "../../wasm/generated/layouts";
import * as L from "../../wasm/layout";
import type { Recording } from "./recording";

const SOURCES = "bench/ceres";
const FOLDER = "build/ceres";
const FLAGS = ["-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-I/usr/include/eigen3", `-I${FOLDER}`];

export interface CeresResult {
  usable: boolean;
  iterations: number;
  cost: number;
  /** Each node's velocity, position, quaternion and slots. */
  values: number[];
  /** Seconds. */
  withBuilding: number;
  solve: number;
  iterating: number;
  /** One after the first, if there is any. */
  laterIteration?: number;
  version: string;
}

/** Which measurements share a residual block, in the order of bench/ceres/window.h. */
export const BUNDLINGS = ["measurement", "sensor", "interval"] as const;

export interface Setup {
  solver: string;
  bundling: (typeof BUNDLINGS)[number];
}

export interface Ceres {
  solve(index: number, setup: Setup, repeats: number, rule?: Partial<Recording>): Promise<CeresResult>;
  close(): void;
}

export const hasCeres = (): boolean =>
  spawnSync("g++", ["-E", "-xc++", "-"], { input: "#include <ceres/version.h>" }).status === 0;

const constants = (offsets: object): string[] =>
  Object.entries(offsets)
    .filter(([, value]) => typeof value === "number")
    .map(([name, value]) => `constexpr int ${name} = ${value};`);

/** The core's offsets in C++, with each factor's in a namespace of its name. */
function layoutHeader(): string {
  const factors = Object.entries(FACTORS).flatMap(([name, offsets], index) => [
    `namespace ${name} {`,
    ...constants({ ...offsets, FACTOR: index }),
    "}",
  ]);
  const names = Object.keys(FACTORS).map((name) => `"${name}"`);
  return [...constants(L), ...factors, `constexpr const char* FACTOR_NAMES[] = {${names.join(", ")}};\n`].join("\n");
}

function build(): string {
  const layout = layoutHeader();
  const hash = createHash("sha256").update([layout, ...FLAGS].join());
  for (const file of readdirSync(SOURCES)) hash.update(readFileSync(`${SOURCES}/${file}`));
  const program = `${FOLDER}/solve-${hash.digest("hex").slice(0, 12)}`;
  if (existsSync(program)) return program;
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(`${FOLDER}/layout.h`, layout);
  execFileSync("g++", [...FLAGS, `${SOURCES}/main.cpp`, "-o", program, "-lceres", "-lglog"], { stdio: "inherit" });
  return program;
}

export function startCeres(recordings: Recording[]): Ceres {
  const program = build();
  const files = recordings.map((_, index) => `${FOLDER}/window-${index}.bin`);
  files.forEach((file, index) => writeFileSync(file, recordings[index].heap));
  const env = { ...process.env, OMP_THREAD_LIMIT: "1", OPENBLAS_NUM_THREADS: "1" };
  const child = spawn(program, files, { env, stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    async solve(index, { solver, bundling }, repeats, rule) {
      const { first, states, maxIterations, tolerance } = { ...recordings[index], ...rule };
      const words = [index, first, states, solver, BUNDLINGS.indexOf(bundling), maxIterations, tolerance, repeats];
      child.stdin.write(`${words.join(" ")}\n`);
      const line = await lines.next();
      if (line.done) throw new Error("The Ceres program stopped");
      const result = JSON.parse(line.value) as CeresResult;
      if (!result.usable) throw new Error(`Ceres failed with ${solver}`);
      return result;
    },
    close: () => void child.stdin.end(),
  };
}
