import { once } from "node:events";
import { createWriteStream, existsSync, fstatSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type { Writable } from "node:stream";
import { neverStarted } from "../check/drops";
import { InputError } from "../errors";
import { sensorsIn } from "../estimator/settings";
import { type Command, isCommand } from "../flight/commands";
import type { StreamKeys } from "../flight/schema";
import { loadSetup, type Setup } from "../flight/setup";
import { systemClock } from "../live/clock";
import { Keeper } from "../live/keeper";
import { LineReader } from "../live/lines/reader";
import { LineWriter } from "../live/lines/writer";
import { hasPorts, inletFor, openLinks, planLinks } from "../live/links";
import { Recorder } from "../live/recorder";
import { Session } from "../live/session";
import { SolverThread } from "../live/thread";
import type { Sample } from "../live/types";
import type { ViewAddress } from "../live/view/address";
import { refuseClashes } from "../node/clashes";
import { diskFolder, fileSource, locatedIn } from "../node/files";
import { flightFileIn } from "../node/flight";
import { loadSensors } from "../node/sensors";
import { openDisplay, sharesTerminal } from "./display";
import type { LiveView } from "./live-view";
import { note, warn } from "./terminal";

export interface LiveOptions {
  calibration?: string;
  covariance?: boolean;
  display?: boolean;
  input?: string[];
  mavlink?: string;
  record?: string;
  /** MB */
  ring?: number;
  rate: "step" | "imu";
  realtime?: boolean;
  sensor?: string[];
  view?: ViewAddress;
}

const TICK_MS = 100;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** This module is bundled into dist/chunks. */
const WORKER = new URL("../solver-thread.js", import.meta.url);

/** Node blocks on a write to a file or a terminal, so those are written from its pool of threads. */
function patientStdout(): Writable {
  const stats = fstatSync(1);
  if (stats.isFIFO() || stats.isSocket()) return process.stdout;
  const stream = createWriteStream("", { fd: 1, autoClose: false });
  return stream.on("error", (error) => warn(`cannot write to standard output: ${error.message}`));
}

/** Live use does not read the streams' files, but must not replace one. One may be the record that is yet to be made. */
const tablesOf = ({ keys }: Setup, root: string): string[] =>
  sensorsIn<StreamKeys>(keys)
    .flatMap(({ settings }) => (typeof settings.file === "string" ? locatedIn(root, settings.file) : []))
    .filter(existsSync);

export async function liveCommand(path: string, options: LiveOptions): Promise<void> {
  const file = flightFileIn(path);
  const setup = await loadSetup(fileSource(file), diskFolder(dirname(file)), warn);
  const { sensors, urls } = await loadSensors(options.sensor);
  setup.sensors = sensors;
  for (const name of Object.keys(setup.keys.sensors ?? {}))
    if (!sensors.some((sensor) => sensor.name === name))
      throw new InputError(`${file}: sensors.${name}: no sensor of that name is given. Add --sensor FILE.mjs`);
  const { rate, input = ["-"] } = options;
  if (rate === "imu" && !setup.config.imu)
    throw new InputError(`${file}: has no imu, so there is no IMU rate. Use --rate step`);
  if (options.ring && options.record === undefined)
    throw new InputError("--ring: add --record FOLDER, to say where the recordings go");
  if (options.ring && options.record && existsSync(options.record) && !statSync(options.record).isDirectory())
    throw new InputError(`${options.record}: is a file, and --ring needs a folder. Name one`);
  const plan = planLinks(setup, input, options.mavlink);
  const hasOtherLinks = hasPorts(plan) || plan.rosbridge !== undefined || plan.autopilot !== undefined;
  const clock = options.realtime || hasOtherLinks ? systemClock() : undefined;

  const { calibration: kept } = options;
  refuseClashes([...setup.files, ...(options.sensor ?? []), ...tablesOf(setup, dirname(file))], [options.record, kept]);
  const keeper = kept === undefined ? undefined : new Keeper(kept, warn);
  setup.config.calibration = (await keeper?.load()) ?? setup.config.calibration;

  let recorder: Recorder | undefined;
  let display: ReturnType<typeof openDisplay>;
  let view: LiveView | undefined;
  const record = (given: Sample | Command): void => {
    recorder?.add(given);
    if (isCommand(given)) return;
    display?.hear(given);
    view?.hear(given);
  };
  const session = new Session(setup, { rate, warn, clock, record });
  const listener = {
    ...session.listener,
    calibration: keeper?.save.bind(keeper),
    feed: options.view && ((batch: string) => view?.feed(batch)),
  };
  if (keeper) session.links.push(keeper);
  const writer = clock ? new LineWriter(patientStdout(), session) : new LineWriter(process.stdout);
  writer.hasCovariance = options.covariance !== false;
  session.onAnswer = (answer) => writer.answer(answer);
  const stopped = new Promise<"stopped">((resolve) => {
    // These take the place of the handlers that end the other commands at once. A second signal still does.
    const stop = (): void => {
      for (const signal of SIGNALS) process.off(signal, stop);
      resolve("stopped");
    };
    for (const signal of SIGNALS) process.removeAllListeners(signal).on(signal, stop);
    if (!hasOtherLinks && options.record === undefined) process.stdout.once("error", stop);
  });

  async function readStdin(): Promise<"ended"> {
    // When a file's line is read says nothing of its time.
    const arrivals = fstatSync(0).isFile() ? undefined : (clock ?? systemClock());
    const reader = new LineReader("standard input", inletFor(plan, session), arrivals);
    if (clock)
      await once(
        process.stdin.on("data", (bytes: Buffer) => reader.push(bytes)),
        "end",
      );
    else {
      for await (const bytes of process.stdin as AsyncIterable<Buffer>) {
        reader.push(bytes);
        await recorder?.drained();
        await writer.drained();
      }
    }
    reader.end();
    return "ended";
  }

  let ticker: NodeJS.Timeout | undefined;
  let ending: "stopped" | "ended";
  try {
    if (options.view)
      session.links.push((view = await (await import("./live-view")).openView(options.view, setup, file)));
    const solver = clock
      ? new SolverThread(WORKER, setup, listener, session, urls)
      : await (await import("../live/fusion")).createFusion(setup, listener);
    session.solver = solver;
    if (solver instanceof SolverThread) await solver.started;
    if (options.record !== undefined)
      session.links.push(
        (recorder = await Recorder.open(options.record, setup, session, clock, options.ring && 1e6 * options.ring)),
      );
    session.journal = writer.journal = recorder;
    if (options.display !== false) display = openDisplay(setup);
    if (display) session.links.push(display);
    if (clock) for await (const link of openLinks(plan, setup, session, clock, note)) session.links.push(link);
    // The lines would sweep the display off the terminal.
    const outputs = display && sharesTerminal() ? [] : [writer];
    session.links.push(...outputs);
    if (session.status) for (const link of [recorder, ...outputs]) link?.status(session.status);
    ticker = setInterval(() => session.tick(), TICK_MS);
    ending = await Promise.race([stopped, ...(plan.readsStdin ? [readStdin()] : [])]);
  } finally {
    clearInterval(ticker);
    await session.finish();
  }
  if (ending === "ended" && !clock) await writer.drained();
  if (ending === "ended" && !session.hasStarted && session.status) {
    throw new InputError(neverStarted(session.status, setup.config));
  }
  // Standard input, or output that nobody reads, would keep the process alive.
  process.exit(0);
}
