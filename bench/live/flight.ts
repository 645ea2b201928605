// Paces a flight into the built command, plays its autopilot, and notes when each thing came back.
import { type ChildProcess, fork, spawn } from "node:child_process";
import { createSocket, type RemoteInfo } from "node:dgram";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Estimate } from "../../ts/estimator/types";
import { FrameReader, writeFrame } from "../../ts/live/mavlink/frames";
import { decode, encode, ODOMETRY, TIMESYNC } from "../../ts/live/mavlink/messages";
import type { Simulation } from "../../ts/simulation/types";

/** As for the recorded flights, the error is taken from here on, s. */
export const SETTLED_SECONDS = 10;
const TIMESYNC_MS = 47;
const LAST_POSE_MS = 200;

export interface Flown {
  /** With the time from the writing of its IMU sample to the reading of its line. */
  poses: (Estimate & { latencyMs: number })[];
  roundTripsMs: number[];
  /** When each ODOMETRY came, in seconds of the flight. */
  odometryTimes: number[];
  usage: NodeJS.ResourceUsage & { uptime: number };
}

async function playAutopilot() {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const reader = new FrameReader([TIMESYNC, ODOMETRY]);
  const [roundTripsMs, odometryAtMs]: number[][] = [[], []];
  let board: RemoteInfo | undefined;
  socket.on("message", (bytes, from) => {
    board = from;
    for (const { message, payload } of reader.read(bytes).frames) {
      if (message === ODOMETRY) odometryAtMs.push(performance.now());
      else roundTripsMs.push(Number(process.hrtime.bigint() - decode(TIMESYNC, payload).requesterNs) / 1e6);
    }
  });
  const timer = setInterval(() => {
    const request = { responderNs: 0n, requesterNs: process.hrtime.bigint(), targetSystem: 0, targetComponent: 0 };
    const frame = { message: TIMESYNC, payload: encode(TIMESYNC, request), system: 1, component: 1 };
    if (board) socket.send(writeFrame(frame, 0), board.port, board.address);
  }, TIMESYNC_MS);
  const close = (): void => void (clearInterval(timer), socket.close());
  return { url: `udp://127.0.0.1:${socket.address().port}`, roundTripsMs, odometryAtMs, close };
}

export interface Trial {
  solveMs?: number;
  /** Runs in place of the command. */
  script?: string;
  /** Adds --view, with a page open: in this Chromium, or else by a script that asks as the page does. */
  page?: { browser?: string };
}

export async function fly(simulation: Simulation, { solveMs = 0, script, page }: Trial = {}): Promise<Flown> {
  const folder = mkdtempSync(join(tmpdir(), "viral-fusion-"));
  const [flightFile, usageFile] = [join(folder, "flight.yaml"), join(folder, "usage.json")];
  writeFileSync(flightFile, JSON.stringify({ ...simulation.config, body: "flu" }));
  const samples = Array.from(simulation.samples(), (sample) => ({ ...sample, line: `${JSON.stringify(sample)}\n` }));
  const autopilot = await playAutopilot();
  const command = [script ?? "dist/cli.js", "live", flightFile, "--rate", "imu", "--mavlink", autopilot.url];
  if (page) command.push("--view");
  const child = spawn(
    process.execPath,
    ["--require", resolve("bench/live/probe.cjs"), ...command, "--record", join(folder, "record.jsonl")],
    {
      stdio: "pipe",
      env: {
        ...process.env,
        PROBE_SOLVE_MS: `${solveMs}`,
        PROBE_USAGE: usageFile,
      },
    },
  );
  child.on("exit", (code, signal) => {
    if (code !== 0) throw new Error(`live ended with ${code ?? signal}`);
  });
  // Parsing waits until the end, so that it is no part of the latency.
  const chunks: { bytes: Buffer; atMs: number }[] = [];
  child.stdout.on("data", (bytes: Buffer) => chunks.push({ bytes, atMs: performance.now() }));
  let notes = "";
  child.stderr.on("data", (text: Buffer) => (notes += text)).pipe(process.stderr);
  await once(child.stdout, "data");
  let watcher: ChildProcess | undefined;
  if (page) {
    while (!/http:\S+\n/.test(notes)) await once(child.stderr, "data");
    const [url] = /http:\S+/.exec(notes) ?? [];
    watcher = fork("bench/live/page.js", [url ?? "", page.browser ?? ""]);
    await once(watcher, "message");
  }

  const writtenAtMs = new Map<number, number>();
  const beganMs = performance.now();
  for (const { type, time, line } of samples) {
    const waitMs = beganMs + 1000 * time - performance.now();
    if (waitMs > 0) await sleep(waitMs);
    if (type === "imu") writtenAtMs.set(time, performance.now());
    child.stdin.write(line);
  }
  await sleep(LAST_POSE_MS);
  if (watcher) {
    watcher.disconnect();
    await once(watcher, "exit");
  }
  child.stdin.end();
  await once(child, "close");
  autopilot.close();

  const flown: Flown = {
    poses: [],
    roundTripsMs: autopilot.roundTripsMs,
    odometryTimes: autopilot.odometryAtMs.map((atMs) => (atMs - beganMs) / 1000),
    usage: JSON.parse(readFileSync(usageFile, "utf8")) as Flown["usage"],
  };
  rmSync(folder, { recursive: true });
  let rest = "";
  for (const { bytes, atMs } of chunks) {
    const lines = (rest + bytes.toString()).split("\n");
    rest = lines.pop() ?? "";
    for (const text of lines) {
      const line = JSON.parse(text) as (Estimate & { type: "estimate" }) | { type: "status" };
      if (line.type === "estimate")
        flown.poses.push({ ...line, covariance: [], latencyMs: atMs - (writtenAtMs.get(line.time) ?? NaN) });
    }
  }
  return flown;
}
