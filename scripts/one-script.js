// Makes the commands that replay a flight one script, and keeps its bytecode for ts/cli/start.ts.
import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { resolve } from "node:path";

const ENTRY = "\0commands";
/** All else that is imported on demand stays in a chunk of its own. */
const INCLUDED = ["cli/run", "cli/check", "cli/calibrate", "calibrate/output/job", "estimator/smoothing/create"];
const FLIGHT = "build/rehearsal";

const pathOf = (name) => JSON.stringify(resolve(`build/js/ts/${name}.js`));

function keepBytecode() {
  const cli = (words, env) =>
    spawnSync(process.execPath, ["dist/cli.js", ...words], {
      stdio: ["ignore", "ignore", "inherit"],
      // V8 takes bytecode only under the flags that it was made with.
      env: { ...process.env, NODE_OPTIONS: "", ...env },
    });
  rmSync(FLIGHT, { recursive: true, force: true });
  cli(["simulate", "room", "--duration", "10", "--out", FLIGHT]);
  cli(["run", FLIGHT, "--out", `${FLIGHT}/estimate.tum`], { VIRAL_FUSION_KEEP_BYTECODE: "1" });
}

/** For an input named "commands". It must be built after dist/cli.js. */
export const oneScript = {
  name: "one-script",
  resolveId: (id) => (id === "commands" ? ENTRY : id.endsWith("/cli/main.js") ? { id, moduleSideEffects: true } : null),
  load(id) {
    if (id !== ENTRY) return null;
    const kept = INCLUDED.map((name, index) => `export * as included${index} from ${pathOf(name)};`);
    return [...kept, `import ${pathOf("cli/main")};`].join("\n");
  },
  renderChunk(code, { isEntry }) {
    if (isEntry && /\bimport\((?!["'])/.test(code))
      this.error("A script with cached bytecode cannot call import(). Import the module that does on demand");
  },
  writeBundle: keepBytecode,
};
