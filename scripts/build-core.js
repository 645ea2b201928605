// Compiles wasm/ with asc, merges it with the native module, and embeds the result in ts/graph/generated/.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { listFactors } from "./list-factors.js";

const NATIVE = "native/native.wasm";
const NATIVE_HASH = "native/native.sha256";
const EMBEDDED = "ts/graph/generated/module.ts";
const FEATURES = ["simd", "bulk-memory", "nontrapping-float-to-int", "sign-ext", "mutable-globals"];

/** With PROFILE=1 the functions keep their names. */
const NAMES = process.env.PROFILE ? ["-g"] : [];

function hashOf(files) {
  const hash = createHash("sha256");
  for (const file of files) hash.update(file).update(readFileSync(file, "latin1").replaceAll("\r\n", "\n"));
  return hash.digest("hex");
}

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
    .filter((file) => statSync(file).isFile())
    .sort();

function buildNativeIfChanged() {
  const hash = hashOf(filesIn("native").filter((file) => /\.(cpp|h|sh)$/.test(file)));
  if (existsSync(NATIVE) && existsSync(NATIVE_HASH) && readFileSync(NATIVE_HASH, "utf8").trim() === hash) return;
  execFileSync("bash", ["native/build.sh", NATIVE], { stdio: "inherit" });
  writeFileSync(NATIVE_HASH, `${hash}\n`);
}

/** At asconfig.json's shrink level Math has no tables, which gzip cannot shrink. Only exp is worth its own. */
const withTabledExp = (source) => `import { exp_lut } from "util/math";\n${source.replaceAll("Math.exp(", "exp_lut(")}`;

async function compilePortable() {
  const { main } = await import("assemblyscript/asc");
  const expanded = (await import("./expand/index.js")).expandCore("wasm");
  const readFile = (name, folder) => {
    const file = resolve(folder, name);
    if (file === resolve("wasm/platform.ts")) {
      return readFileSync("wasm/simd/platform.ts", "utf8").replaceAll('"./', '"./simd/');
    }
    if (expanded.has(file)) return withTabledExp(expanded.get(file));
    return existsSync(file) ? readFileSync(file, "utf8") : null;
  };
  const { error } = await main(["--config", "asconfig.json", "--debug"], { readFile, stderr: process.stderr });
  if (error) throw error;
}

function binaryen(tool, ...options) {
  const features = FEATURES.map((feature) => `--enable-${feature}`);
  execFileSync(process.execPath, [`node_modules/binaryen/bin/${tool}`, ...options, ...features], { stdio: "inherit" });
}

function merge() {
  binaryen("wasm-merge", NATIVE, "env", "build/portable.wasm", "portable", "-g", "-o", "build/merged.wasm");
  // The kernels and the heap's accessors are inlined here.
  const inlining = ["--always-inline-max-function-size=130", "--one-caller-inline-max-function-size=130"];
  binaryen(
    "wasm-opt",
    "build/merged.wasm",
    "--low-memory-unused",
    ...inlining,
    "-O3",
    "-O3",
    ...NAMES,
    "-o",
    "build/core.wasm",
  );
  // Read anew, its locals are merged further.
  binaryen("wasm-opt", "build/core.wasm", "--low-memory-unused", "-O3", ...NAMES, "-o", "build/core.wasm");
  return readFileSync("build/core.wasm");
}

/**
 * The commonest bytes take one character, and the rest two, as ts/graph/core.ts reads them. Base64 would hide repeats from
 * gzip, and end a fifth larger.
 */
function embed(bytes) {
  const counts = Array(256).fill(0);
  for (const byte of bytes) counts[byte]++;
  const byRank = [...counts.keys()].sort((a, b) => counts[b] - counts[a]);
  const [firstDigit, digits] = [40, 86];
  const codeOf = (rank) => [
    ...(rank < digits ? [] : [firstDigit - Math.floor(rank / digits)]),
    firstDigit + (rank % digits),
  ];
  const text = Array.from(bytes, (byte) => String.fromCharCode(...codeOf(byRank.indexOf(byte)))).join("");
  return `export const MODULE = ${JSON.stringify({ size: bytes.length, firstDigit, digits, byRank, text })};\n`;
}

listFactors();
buildNativeIfChanged();
const banner = `// Built from sources ${hashOf([...filesIn("wasm"), NATIVE, "asconfig.json", "scripts/build-core.js", ...filesIn("scripts/expand")])}${NAMES}\n`;
if (!existsSync(EMBEDDED) || !readFileSync(EMBEDDED, "utf8").startsWith(banner)) {
  mkdirSync("build", { recursive: true });
  mkdirSync("ts/graph/generated", { recursive: true });
  await compilePortable();
  writeFileSync(EMBEDDED, banner + embed(merge()));
}
