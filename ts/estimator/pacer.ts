// In live use, compares the samples' time with a clock, to say how much work a step can afford.

export type Effort = "explore" | "full" | "leader" | "skip";

/** The clock and the stamps may run at rates that differ by this much. */
const CLOCK_DRIFT = 1e-3;
/** Shares of a step: below the first there is time to spare, and above the second rivals are shed. */
const IDLE_SHARE = 0.25;
const BUSY_SHARE = 0.5;
/** Once shed, rivals stay so for this many steps. */
const SHED_STEPS = 20;

export class Pacer {
  /** The clock less the samples' time, when nothing is behind. */
  private punctualOffset = Infinity;
  private startedAt = 0;
  private lastSolveSeconds = 0;
  private skippedInARow = 0;
  private shedFor = 0;

  constructor(
    private readonly clock: (() => number) | undefined,
    private readonly stepSeconds: number,
    private readonly mostSkipped: number,
  ) {}

  /** `time` is that of the newest sample. */
  begin(time: number): Effort {
    if (!this.clock) return "full";
    this.startedAt = this.clock();
    const offset = this.startedAt - time;
    this.punctualOffset = Math.min(offset, this.punctualOffset + CLOCK_DRIFT * this.stepSeconds);
    const behind = offset - this.punctualOffset;
    // Where solves are quick, lateness comes from the link or a slow source, and skipping them would cure nothing.
    const isBusy = this.lastSolveSeconds > BUSY_SHARE * this.stepSeconds;
    this.shedFor = isBusy ? SHED_STEPS : this.shedFor - 1;
    if (isBusy && behind > BUSY_SHARE * this.stepSeconds && this.skippedInARow < this.mostSkipped) {
      this.skippedInARow++;
      return "skip";
    }
    this.skippedInARow = 0;
    if (this.shedFor > 0) return "leader";
    return this.lastSolveSeconds < IDLE_SHARE * this.stepSeconds && behind < this.stepSeconds ? "explore" : "full";
  }

  /** After a step that was not skipped. */
  end(): void {
    if (this.clock) this.lastSolveSeconds = this.clock() - this.startedAt;
  }

  restart(): void {
    this.punctualOffset = Infinity;
  }
}
