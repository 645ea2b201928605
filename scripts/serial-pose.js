// Fails unless the command in the arguments finds a tag at rest from a DWM1001's lines on a pseudo-terminal.
// It writes its files in the current folder.
import { spawn } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

const TAG = [1, -0.5, 1.2];
const ANCHORS = { A000: [3, 3, 3], A001: [3, -3, 0.5], A002: [-3, -3, 3], A003: [-3, 3, 0.5] };
const [POSES, TOLERANCE_METRES, TIMEOUT_MS] = [30, 0.1, 300_000];
const fromTag = (point) => Math.hypot(...point.map((part, axis) => part - TAG[axis]));

writeFileSync("tag.yaml", JSON.stringify({ anchors: ANCHORS, antennas: { tag: [0, 0, 0] }, start: { up: [0, 0, 1] } }));
const port = resolve("tty");
const cable = spawn("socat", ["STDIO", `PTY,link=${port}`], { stdio: ["pipe", "ignore", "inherit"] });
while (!existsSync(port)) await sleep(10);

let lines = 0;
const radio = setInterval(() => {
  const entries = Object.entries(ANCHORS).map(([id, at], slot) => {
    const range = fromTag(at) + 0.02 * Math.sin(lines ** 2 + slot);
    return [`AN${slot}`, id, ...[...at, range].map((metres) => metres.toFixed(2))];
  });
  cable.stdin.write(`DIST,4,${entries.join()}\r\n`);
  lines++;
}, 100);

const [program, ...words] = process.argv.slice(2);
const live = spawn(program, [...words, "live", "tag.yaml", "--input", `serial://${port}?radio=dwm1001`], {
  stdio: ["ignore", "pipe", "inherit"],
  timeout: TIMEOUT_MS,
});
const errors = [];
for await (const line of createInterface(live.stdout)) {
  const { type, position } = JSON.parse(line);
  if (type === "estimate" && errors.push(fromTag(position)) === POSES) break;
}
clearInterval(radio);
for (const child of [live, cable]) child.kill("SIGKILL");

const worst = Math.max(...errors);
console.log(`live on a serial port: ${errors.length} poses, at most ${worst.toFixed(3)} m off`);
if (errors.length < POSES || !(worst <= TOLERANCE_METRES)) process.exitCode = 1;
