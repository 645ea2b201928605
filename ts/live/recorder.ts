// Keeps the samples as they arrive and what is sent, after a first line of settings. The disk never holds up a link.
import { positionSigma } from "../estimator/covariance";
import { sensorsIn } from "../estimator/settings";
import type { Estimate } from "../estimator/types";
import type { Command } from "../flight/commands";
import { lineOf } from "../flight/lines";
import type { StreamKeys } from "../flight/schema";
import type { Setup } from "../flight/setup";
import { configOfSensors } from "../sensors/contract/kind";
import { RecordFiles } from "./record-files";
import type { Clock, Inlet, Journal, Link, LiveStatus, Sample } from "./types";

const MAX_QUEUED = 50_000;
/** A write survives a kill. Only a sync survives a loss of power. */
const TICKS_A_SYNC = 5;

function firstLine({ config, keys, survey, sensors: defined = [] }: Setup): string {
  // A flight file is made from this line, so it keeps the user's own keys, but for those that name files.
  const own = new Map(sensorsIn<StreamKeys>(keys).map(({ key, settings }) => [key, settings]));
  const sensors = configOfSensors(sensorsIn<object>(config), ({ key, settings }) => ({
    ...settings,
    ...own.get(key),
    file: undefined,
    definition: undefined,
  }));
  return JSON.stringify({
    type: "flight",
    ...keys,
    ...config,
    survey,
    ...(survey && { anchors: undefined }),
    ...sensors,
    sensors: defined.length
      ? Object.fromEntries(defined.map(({ name }) => [name, { ...keys.sensors?.[name], file: undefined }]))
      : undefined,
  });
}

/** JSON has no Infinity, and a sample's would be written as the largest number. */
export function boundsOf({ protection, valid }: Estimate): object {
  const levels = Object.entries(protection).map(([axis, level]) => [axis, level < Infinity ? level : null]);
  return { protection: Object.fromEntries(levels), valid };
}

/** What the journal keeps of an estimate. `sigma` is the root of the sum of the position's variances, m. */
export function briefOf(estimate: Estimate): object {
  const { time, position, orientation, velocity, covariance, phase, resets } = estimate;
  return {
    time,
    position,
    orientation,
    velocity,
    sigma: positionSigma(covariance),
    phase,
    resets,
    ...boundsOf(estimate),
  };
}

type Line = Sample | Command | { type: "sent" | "unsent" };

export class Recorder implements Link, Journal {
  private queue: Line[] = [];
  /** Why each output now gets nothing. */
  private readonly reasons = new Map<string, string>();
  private writing: Promise<void> | undefined;
  private syncing: Promise<void> | undefined;
  private ticks = 0;
  private isEmpty = true;

  private constructor(
    private readonly path: string,
    private readonly setup: Setup,
    private readonly files: RecordFiles,
    private readonly inlet: Pick<Inlet, "drop">,
    private readonly clock?: Clock,
  ) {}

  /** Replaces no file. With `ringBytes`, `path` is a folder of recordings that together take no more. */
  static async open(
    path: string,
    setup: Setup,
    inlet: Pick<Inlet, "drop">,
    clock?: Clock,
    ringBytes?: number,
  ): Promise<Recorder> {
    return new Recorder(path, setup, await RecordFiles.open(path, firstLine(setup), ringBytes), inlet, clock);
  }

  add(sample: Sample | Command): void {
    this.isEmpty = false;
    if (this.queue.length < MAX_QUEUED) this.queue.push(sample);
    else this.inlet.drop("unrecorded sample", `${this.path}: the disk is too slow. Record on another`);
  }

  sent(to: string, content: object): void {
    this.reasons.delete(to);
    this.note("sent", to, content);
  }

  unsent(to: string, reason: string): void {
    if (this.reasons.get(to) === reason) return;
    this.reasons.set(to, reason);
    this.note("unsent", to, { reason });
  }

  /** It says why there is no pose at all. */
  status(status: LiveStatus): void {
    const { setup } = this;
    const { anchors, disabled = [] } = status;
    // A ring's later files lack the survey's readings, and the commands so far.
    const settled =
      setup.survey && anchors ? { ...setup, config: { ...setup.config, anchors }, survey: undefined } : setup;
    const commands = disabled.map((name) => JSON.stringify({ type: "enable", name, isOn: false }));
    this.files.firstLine = [firstLine(settled), ...commands].join("\n");
    this.note("sent", "all", { status });
  }

  tick(): void {
    void this.startWriting();
    if (++this.ticks % TICKS_A_SYNC === 0) this.syncing ??= this.files.sync().finally(() => (this.syncing = undefined));
  }

  async drained(): Promise<void> {
    while (this.writing || this.queue.length) await this.startWriting();
  }

  async close(): Promise<void> {
    await this.drained();
    // Or a start that failed would bar the next from its name.
    await this.files.close({ discards: this.isEmpty });
  }

  /** On a slow disk the samples come first, as a replay needs them. */
  private note(type: "sent" | "unsent", to: string, content: object): void {
    const line = { type, to, at: this.clock?.board(), ...content };
    if (this.queue.length < MAX_QUEUED / 2) this.queue.push(line);
    else this.inlet.drop("unrecorded output", `${this.path}: the disk is too slow. Record on another`);
  }

  private startWriting(): Promise<void> {
    return (this.writing ??= this.write().finally(() => (this.writing = undefined)));
  }

  private async write(): Promise<void> {
    const lines = this.queue.splice(0);
    if (lines.length === 0) return;
    const text = lines.map((line) => `${lineOf(line)}\n`).join("");
    try {
      if (await this.files.append(text)) return;
      const detail = `${this.path}: the disk is nearly full, so the recording has stopped. Make room, and start again`;
      this.inlet.drop("full disk", detail, lines.length);
    } catch (error) {
      const detail = `${this.path}: ${(error as Error).message}. Check the disk`;
      this.inlet.drop("unrecorded sample", detail, lines.length);
    }
  }
}
