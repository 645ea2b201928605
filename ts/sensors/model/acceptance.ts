// What a model's gate has lately made of its samples: its health, and whether they contradict the estimate.
import type { Consistency } from "../contract/reference";
import { MAX_LAG_SECONDS, SILENT_SECONDS } from "../contract/sensor";
import type { Health } from "../contract/types";

/** So many samples in a row, over at least so long, are no stray outliers. As many confirm a start. */
export const CONVINCING_COUNT = 3;
const CONVINCING_SECONDS = 0.3;
/** A stream is silent after this many of its usual periods. A gap of over so many seconds is none of those. */
const SILENT_PERIODS = 3;
const LONGEST_PERIOD = 10;

export class Acceptance implements Consistency {
  usedAt = -Infinity;
  readings = 0;
  readonly isSetAside = false;
  readonly strain = 0;
  /** Since the start. */
  accepted = 0;
  private run = { count: 0, from: 0, to: 0, metres: 0, isJump: false };
  private heardAt = -Infinity;
  private period = 0;

  get silentSeconds(): number {
    return Math.max(SILENT_SECONDS, SILENT_PERIODS * this.period);
  }

  get rejectedSeconds(): number {
    return this.run.count > 0 ? this.run.to - this.run.from : 0;
  }

  /** A start that rests on one wrong sample is outvoted sooner. */
  get isContradicted(): boolean {
    return (
      this.run.count >= Math.min(CONVINCING_COUNT, this.accepted + 1) && this.rejectedSeconds >= CONVINCING_SECONDS
    );
  }

  /** A source jumps, and an estimate creeps. More of its samples must have agreed with that than now disagree. */
  get looksFaulty(): boolean {
    return this.run.isJump && this.accepted >= this.run.count;
  }

  get misfitVariance(): number {
    return this.run.metres ** 2;
  }

  hear(time: number): void {
    const elapsed = time - this.heardAt;
    if (elapsed > 0 && elapsed < LONGEST_PERIOD) this.period += (this.period ? 0.2 : 1) * (elapsed - this.period);
    this.heardAt = Math.max(this.heardAt, time);
  }

  judge(time: number, isAccepted: boolean, metres: number, isJump: boolean): void {
    const { count } = this.run;
    this.readings++;
    this.run = {
      ...(count > 0 ? this.run : { from: time, isJump }),
      count: isAccepted ? 0 : count + 1,
      to: time,
      metres,
    };
    if (!isAccepted) return;
    this.accepted++;
    this.usedAt = Math.max(this.usedAt, time);
  }

  /** A sample may come late, and is not missed until then. */
  isRecent(then: number, time: number): boolean {
    return time - then < this.silentSeconds + MAX_LAG_SECONDS;
  }

  hasGoneUnused(time: number): boolean {
    return this.readings === 0 && time - this.heardAt > LONGEST_PERIOD;
  }

  healthAt(time: number): Health {
    if (this.readings === 0) return "waiting";
    if (!this.isRecent(this.heardAt, time)) return "silent";
    return this.isContradicted ? "excluded" : "ok";
  }

  /** For another estimate. */
  restart(): void {
    this.accepted = this.run.count = 0;
  }

  clear(): void {
    this.restart();
    this.usedAt = this.heardAt = -Infinity;
  }
}
