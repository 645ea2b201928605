// Loaded into both threads of the command under test. It reports what the process used, and can slow the solver.
/* eslint-disable @typescript-eslint/no-require-imports -- it is loaded by --require */
const { writeFileSync } = require("node:fs");
const { isMainThread } = require("node:worker_threads");

const solveMs = Number(process.env.PROBE_SOLVE_MS);

if (isMainThread) {
  const usage = () => ({ ...process.resourceUsage(), uptime: process.uptime() });
  process.on("exit", () => writeFileSync(process.env.PROBE_USAGE, JSON.stringify(usage())));
} else if (solveMs > 0) {
  const { instantiate } = WebAssembly;
  WebAssembly.instantiate = async (...given) => {
    const { exports } = await instantiate(...given);
    const solve = (...words) => {
      const end = performance.now() + solveMs;
      const outcome = exports.solve(...words);
      // It spins rather than sleeps, to take the core as a slow solve would.
      while (performance.now() < end);
      return outcome;
    };
    return { exports: { ...exports, solve } };
  };
}
