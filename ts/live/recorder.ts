// Keeps the samples as they arrive and what is sent, after a first line of settings. The disk never holds up a link.
import { open, rm, type FileHandle } from "node:fs/promises";
import { SIDE } from "../estimator/covariance";
import { sensorsIn } from "../estimator/settings";
import { lineOf } from "../flight/lines";
import type { StreamKeys } from "../flight/schema";
import type { Setup } from "../flight/setup";
import { onFile } from "../node/files";
import { configOfSensors } from "../sensing/kind";
import type { Estimate } from "../estimator/types";
import type { Clock, Inlet, Journal, Link, LiveStatus, Sample } from "./types";

const MAX_QUEUED = 50_000;
/** A write survives a kill. Only a sync survives a loss of power. */
const TICKS_A_SYNC = 5;

function firstLine({ config, keys, survey }: Setup): string {
  const offsets = new Map(sensorsIn<StreamKeys>(keys).map(({ key, settings }) => [key, settings.timeOffset]));
  const sensors = configOfSensors(sensorsIn<object>(config), ({ key, settings }) => ({
    ...settings,
    timeOffset: offsets.get(key),
  }));
  return JSON.stringify({ type: "flight", ...config, ...(survey && { anchors: undefined, survey }), ...sensors });
}

/** What the journal keeps of an estimate. `sigma` is the root of the sum of the position's variances, m. */
export function briefOf({ time, position, orientation, velocity, covariance, phase, resets }: Estimate): object {
  const sigma = Math.sqrt(covariance[0] + covariance[SIDE + 1] + covariance[2 * SIDE + 2]);
  return { time, position, orientation, velocity, sigma, phase, resets };
}

type Line = Sample | { type: "sent" | "unsent" };

export class Recorder implements Link, Journal {
  private queue: Line[] = [];
  /** Why each output now gets nothing. */
  private readonly reasons = new Map<string, string>();
  private writing: Promise<void> | undefined;
  private syncing: Promise<void> | undefined;
  private ticks = 0;
  private isEmpty = true;
  /** A write that failed may have left half a line. */
  private isTorn = false;

  private constructor(
    private readonly path: string,
    private readonly file: FileHandle,
    private readonly inlet: Pick<Inlet, "drop">,
    private readonly clock?: Clock,
  ) {}

  /** Replaces no file. */
  static async open(path: string, setup: Setup, inlet: Pick<Inlet, "drop">, clock?: Clock): Promise<Recorder> {
    try {
      const file = await open(path, "ax");
      await file.appendFile(`${firstLine(setup)}\n`);
      return new Recorder(path, file, inlet, clock);
    } catch (error) {
      return onFile(path, () => {
        throw error;
      });
    }
  }

  add(sample: Sample): void {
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
    this.note("sent", "all", { status });
  }

  tick(): void {
    void this.startWriting();
    if (++this.ticks % TICKS_A_SYNC === 0) this.syncing ??= this.sync().finally(() => (this.syncing = undefined));
  }

  async drained(): Promise<void> {
    while (this.writing || this.queue.length) await this.startWriting();
  }

  async close(): Promise<void> {
    await this.drained();
    await this.sync();
    await this.file.close();
    // Or a start that failed would bar the next from its name.
    if (this.isEmpty) await rm(this.path, { force: true });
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
      await this.file.appendFile(this.isTorn ? `\n${text}` : text);
      this.isTorn = false;
    } catch (error) {
      this.isTorn = true;
      const detail = `${this.path}: ${(error as Error).message}. Check the disk`;
      this.inlet.drop("unrecorded sample", detail, lines.length);
    }
  }

  /** Some file systems cannot sync. A disk that fails shows in the writes. */
  private sync(): Promise<void> {
    return this.file.datasync().catch(() => {});
  }
}
