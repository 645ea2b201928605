// In live use, compares the samples' time with a clock, to say how much work a step can afford.

export type Effort = "explore" | "full" | "leader" | "skip";

/** The clock and the stamps may run at rates that differ by this much. */
const CLOCK_DRIFT = 1e-3;
/** Shares of a step: below the first there is time to spare, and above the second rivals are shed. */
const IDLE_SHARE = 0.25;
const BUSY_SHARE = 0.5;
/** The load is the mean of this many solves, less the slowest: a start or a pause must not cost the rivals. */
const LOAD_SOLVES = 10;
/** Once shed, rivals stay so for this many solves. */
const SHED_SOLVES = 20;
/** Having waited for this many steps in a row, it is not behind, whatever the stamps say. */
const CAUGHT_UP_STEPS = 3;

export class Pacer {
  /** The clock less the samples' time, when nothing is behind. */
  private punctualOffset = Infinity;
  private startedAt = 0;
  private endedAt = Infinity;
  private readonly recentShares = new Float64Array(LOAD_SOLVES);
  private solves = 0;
  private load = 0;
  private shedFor = 0;
  private isShed = false;
  /** Whether the leader alone took too long. If it does not, skipping would cure nothing. */
  private isLeaderSlow = false;
  private skippedInARow = 0;
  private waitedInARow = 0;

  constructor(
    private readonly clock: (() => number) | undefined,
    private readonly stepSeconds: number,
    private readonly mostSkipped: number,
  ) {}

  /** `time` is that of the newest sample. */
  begin(time: number): Effort {
    if (!this.clock) return "full";
    this.startedAt = this.clock();
    const stepsBehind = this.lateness(time) / this.stepSeconds;
    this.endedAt = this.startedAt;
    if (this.isLeaderSlow && stepsBehind > BUSY_SHARE && this.skippedInARow < this.mostSkipped) {
      this.skippedInARow++;
      return "skip";
    }
    this.skippedInARow = 0;
    this.shedFor = this.load > BUSY_SHARE ? SHED_SOLVES : this.shedFor - 1;
    this.isShed = this.shedFor > 0;
    if (this.isShed) return "leader";
    return this.load < IDLE_SHARE && stepsBehind < 1 ? "explore" : "full";
  }

  /** After a step that was not skipped. */
  end(): void {
    if (!this.clock) return;
    const { recentShares } = this;
    this.endedAt = this.clock();
    const share = (this.endedAt - this.startedAt) / this.stepSeconds;
    recentShares[this.solves++ % LOAD_SOLVES] = share;
    this.load = (recentShares.reduce((sum, next) => sum + next) - Math.max(...recentShares)) / (LOAD_SOLVES - 1);
    this.isLeaderSlow = this.isShed && share > BUSY_SHARE;
  }

  restart(): void {
    this.punctualOffset = Infinity;
  }

  private lateness(time: number): number {
    const offset = this.startedAt - time;
    this.waitedInARow = this.startedAt - this.endedAt > BUSY_SHARE * this.stepSeconds ? this.waitedInARow + 1 : 0;
    const latest = this.waitedInARow >= CAUGHT_UP_STEPS ? offset : this.punctualOffset + CLOCK_DRIFT * this.stepSeconds;
    this.punctualOffset = Math.min(offset, latest);
    return offset - this.punctualOffset;
  }
}
