import { spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { until } from "./board";
import { asLines } from "./flight";

/** Starts the built `live`, and waits for its page's address. It is killed after the test. */
export function watching() {
  const children = [];
  afterEach(() => children.splice(0).forEach((child) => child.kill("SIGKILL")));
  return async (...words) => {
    const child = spawn(process.execPath, [resolve("dist/cli.js"), "live", ...words]);
    children.push(child);
    const send = (lines) => child.stdin.write(asLines(lines));
    const run = { child, send, lines: [], stderr: "", closed: once(child, "close") };
    createInterface(child.stdout).on("line", (line) => run.lines.push(JSON.parse(line)));
    child.stderr.on("data", (text) => (run.stderr += text));
    await until(() => /http:\S+\n/.test(run.stderr) || child.exitCode !== null);
    return Object.assign(run, { url: /http:\S+/.exec(run.stderr)[0] });
  };
}
