#!/usr/bin/env node
// The command's entry. It runs the commands' one script, from the bytecode that the build kept if that suits this Node.
import { createRequire, Module } from "node:module";

const SCRIPT = "./chunks/commands.cjs";
const REPLAYING = ["run", "check", "calibrate"];
const QUICK_OPTIMISER = [
  "--max-inlined-bytecode-size-cumulative=150",
  "--max-bytecode-size-for-early-opt=0",
  "--no-polymorphic-inlining",
  "--no-turbo-inline-array-builtins",
  "--no-turbo-loop-peeling",
  "--no-turbo-loop-variable",
  "--no-turbo-store-elimination",
  "--no-turbo-move-optimization",
];

// To import a built-in module would load all of its lazy parts.
const require = createRequire(import.meta.url);
const { readFileSync, writeFileSync }: typeof import("node:fs") = require("node:fs");
const { Script }: typeof import("node:vm") = require("node:vm");

const file = require.resolve(SCRIPT);
const source = readFileSync(file);
// V8 checks its own version and flags, but neither the processor nor the source's text.
const cacheFile = `${file}.${process.versions.v8}-${process.platform}-${process.arch}.cache`;

/** The file begins with the source that it was made from. */
function bytecode(): Buffer | undefined {
  try {
    const cache = readFileSync(cacheFile);
    return source.equals(cache.subarray(0, source.length)) ? cache.subarray(source.length) : undefined;
  } catch {
    return undefined;
  }
}

const script = new Script(`(function (exports, require, __filename) {${source}\n})`, {
  // The bytecode keeps the name, so it is not this computer's path.
  filename: `viral-fusion/dist${SCRIPT.slice(1)}`,
  cachedData: bytecode(),
});

// The chunks that are loaded on demand require this one.
const commands = (require.cache[file] = Object.assign(new Module(file), { loaded: true }));
script.runInThisContext()(commands.exports, createRequire(file), file);

// Only the build sets it. By the end, the functions that the command called have been compiled too.
if (process.env.VIRAL_FUSION_KEEP_BYTECODE) {
  process.on("exit", () => writeFileSync(cacheFile, Buffer.concat([source, script.createCachedData()])));
} else if (REPLAYING.includes(process.argv[2]) && process.versions.v8.startsWith("11.3.")) {
  // A replay is over in seconds, with the optimiser busy for most of them. If it does less, it is done sooner.
  // Bytecode is refused once a flag has changed, so this comes last. Other versions of V8 have other flags.
  const { setFlagsFromString }: typeof import("node:v8") = require("node:v8");
  setFlagsFromString(QUICK_OPTIMISER.join(" "));
}
