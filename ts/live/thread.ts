// Runs the solver in a thread of its own, so that no solve holds up a link.
import { Worker } from "node:worker_threads";
import type { Calibration } from "../config/types";
import type { Estimate } from "../estimator/types";
import { type Command, isCommand } from "../flight/commands";
import type { Setup } from "../flight/setup";
import type { Solver, SolverListener } from "./solver";
import type { Inlet, Sample, SurveyedStatus } from "./types";

export interface Batch {
  inputs: (Sample | Command)[];
  then?: "report" | "finish";
}

export type Answer =
  | { estimate: Estimate }
  | { status: SurveyedStatus }
  | { calibration: Calibration }
  | { feed: string }
  | { command: Command["type"]; refusal?: string }
  | { done: "start" | "add" | NonNullable<Batch["then"]> };

const MAX_QUEUED = 16_384;
/** The status is fetched this often, to keep its counts fresh. */
const TICKS_A_REPORT = 10;
/** A stamp that lies on a step's end may round to either side of it, s. */
const ROUNDING_SECONDS = 1e-6;
/** Left alone, V8 lets the young generation grow to several times this, MB. */
const YOUNG_GENERATION_MB = 2;

export class SolverThread implements Solver {
  /** Settles when the thread is ready. */
  readonly started: Promise<void>;
  private readonly worker: Worker;
  private readonly stepSeconds: number;
  private queue: Batch["inputs"] = [];
  private readonly lastStep: Partial<Record<Sample["type"], number>> = {};
  private then: Batch["then"];
  /** One batch is under way at a time, so that all that waits is in the bounded queue. */
  private isBusy = true;
  private isDue = false;
  private ticks = 0;
  private imuTick = -Infinity;
  private sentTick = -Infinity;
  private readonly awaited: Partial<Record<string, () => void>> = {};

  constructor(
    script: URL | string,
    { config, survey }: Setup,
    listener: SolverListener,
    private readonly inlet: Pick<Inlet, "drop">,
    sensorUrls: string[] = [],
  ) {
    this.stepSeconds = config.window.step;
    this.started = new Promise((resolve) => (this.awaited.start = resolve));
    // An error in the thread is a bug. With no listener it ends the process, and the autopilot sees the silence.
    this.worker = new Worker(script, {
      workerData: { config, survey, sensorUrls, isWatched: listener.feed !== undefined },
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    this.worker.on("message", (answer: Answer) => {
      if ("estimate" in answer) return listener.estimate(answer.estimate);
      if ("status" in answer) return listener.status(answer.status);
      if ("calibration" in answer) return listener.calibration?.(answer.calibration);
      if ("feed" in answer) return listener.feed?.(answer.feed);
      if ("command" in answer) return listener.answer(answer.command, answer.refusal);
      this.isBusy = false;
      this.awaited[answer.done]?.();
      if (this.isDue) this.send();
    });
  }

  /** Waking the thread costs more than a sample does, so samples wait until one of them may complete a step. */
  add(sample: Sample): void {
    if (this.queue.push(sample) > MAX_QUEUED) {
      const commands = this.queue.splice(0, MAX_QUEUED >> 2).filter(isCommand);
      this.queue.unshift(...commands);
      const length = (MAX_QUEUED >> 2) - commands.length;
      this.inlet.drop("solver behind", "samples come faster than they can be fused. Send them in real time", length);
    }
    const step = Math.floor((sample.time - ROUNDING_SECONDS) / this.stepSeconds);
    if (sample.type === "imu") this.imuTick = this.ticks;
    // While an IMU is heard, every step waits for it.
    const isLeading = sample.type === "imu" || this.ticks - this.imuTick > 1;
    if (isLeading && step !== this.lastStep[sample.type]) this.send();
    this.lastStep[sample.type] = step;
  }

  command(command: Command): void {
    this.queue.push(command);
    this.send();
  }

  tick(): void {
    if (++this.ticks % TICKS_A_REPORT === 0) this.then ??= "report";
    if (this.ticks - this.sentTick > 1 && (this.then || this.queue.length)) this.send();
  }

  async finish(): Promise<void> {
    this.then = "finish";
    await new Promise<void>((resolve) => {
      this.awaited.finish = resolve;
      this.send();
    });
    await this.worker.terminate();
  }

  private send(): void {
    this.isDue = this.isBusy;
    if (this.isBusy) return;
    this.sentTick = this.ticks;
    this.worker.postMessage({ inputs: this.queue, then: this.then } satisfies Batch);
    [this.queue, this.then, this.isBusy] = [[], undefined, true];
  }
}
