// Estimates and the status as JSON lines. A slow reader loses the oldest, and holds nothing up.
import type { Writable } from "node:stream";
import type { Estimate } from "../../estimator/types";
import { briefOf } from "../recorder";
import type { Inlet, Journal, Link, LiveStatus, Motion, PoseAnswer } from "../types";
import { CovariancePrinter } from "./covariance";

const MAX_QUEUED = 64;
/** An answer is lost only to a program that goes on asking, and has left this many unread. */
const MAX_QUEUED_ANSWERS = 1024;
/** Every line at the IMU's rate would make a recording four times as large, s. */
const JOURNAL_SECONDS = 0.099;
/** How long `close` waits for a reader to take the last lines, ms. */
const CLOSING_MS = 1000;

type Line = (Estimate & { type: "estimate" }) | (LiveStatus & { type: "status" }) | (PoseAnswer & { type: "pose" });

export class LineWriter implements Link {
  journal: Journal | undefined;
  hasCovariance = true;
  private readonly queue: Line[] = [];
  private readonly printer = new CovariancePrinter();
  private onDrained: (() => void) | undefined;
  private journalledTime = NaN;
  private isWriting = false;
  private isBroken = false;

  /** With no `inlet` to count its losses it loses nothing, and the caller must wait for `drained`. */
  constructor(
    private readonly stream: Writable,
    private readonly inlet?: Pick<Inlet, "drop">,
  ) {}

  estimate({ estimate }: Motion): void {
    this.push({ type: "estimate", ...estimate });
  }

  status(status: LiveStatus): void {
    this.push({ type: "status", ...status });
  }

  answer(answer: PoseAnswer): void {
    this.push({ type: "pose", ...answer });
  }

  /** In real time, a line is taken for the present. */
  forget(): void {
    if (this.inlet) this.queue.splice(0, Infinity, ...this.queue.filter(({ type }) => type !== "estimate"));
  }

  async drained(): Promise<void> {
    if (this.isWriting) await new Promise<void>((resolve) => (this.onDrained = resolve));
  }

  async close(): Promise<void> {
    const timer = setTimeout(() => this.onDrained?.(), CLOSING_MS);
    await this.drained();
    clearTimeout(timer);
  }

  private push(line: Line): void {
    if (this.isBroken) return this.journal?.unsent("stdout", "it is closed");
    const { queue, inlet } = this;
    queue.push(line);
    const spare = inlet && queue.length > MAX_QUEUED ? this.oldestSpare() : -1;
    if (inlet && spare >= 0) {
      queue.splice(spare, 1);
      this.journal?.unsent("stdout", "it is read too slowly");
      inlet.drop("unread output", "standard output is read too slowly. Read it faster, or use --rate step");
    }
    if (!this.isWriting) this.write();
  }

  /** The newest status is kept, as no other may follow it, and so is an answer, as a program waits for it. */
  private oldestSpare(): number {
    const { queue } = this;
    const status = queue.findLastIndex(({ type }) => type === "status");
    const keepsAnswers = queue.length <= MAX_QUEUED_ANSWERS;
    return queue.findIndex(({ type }, index) => index !== status && !(keepsAnswers && type === "pose"));
  }

  private textOf(line: Line): string {
    if (line.type === "status") return `${JSON.stringify(line)}\n`;
    if (line.type === "pose") {
      const { estimate } = line;
      const shown = estimate && !this.hasCovariance ? { ...estimate, covariance: undefined } : estimate;
      return `${JSON.stringify({ ...line, estimate: shown })}\n`;
    }
    if (this.journal && !(Math.abs(line.time - this.journalledTime) < JOURNAL_SECONDS)) {
      this.journalledTime = line.time;
      this.journal.sent("stdout", briefOf(line));
    }
    if (!this.hasCovariance) return `${JSON.stringify({ ...line, covariance: undefined })}\n`;
    const [before, after] = JSON.stringify({ ...line, covariance: 0 }).split('"covariance":0');
    return `${before}"covariance":${this.printer.print(line.covariance)}${after}\n`;
  }

  private write(): void {
    const text = this.queue.splice(0, MAX_QUEUED).map((line) => this.textOf(line));
    this.isWriting = text.length > 0;
    if (!this.isWriting) return this.onDrained?.();
    this.stream.write(text.join(""), (error) => {
      if (error) [this.isBroken, this.queue.length] = [true, 0];
      this.write();
    });
  }
}
