// Follows the autopilot's clock, from the round trips of TIMESYNC.
import type { Clock } from "../types";

const MAX_ROUND_TRIP_SECONDS = 0.01;
/** No drift explains a larger error: the autopilot has restarted, s. */
const JUMP_SECONDS = 0.05;
/** The offset is the mean of about this many round trips. */
const MEMORY = 20;

export const nanoseconds = (seconds: number): bigint => BigInt(Math.round(seconds * 1e6)) * 1000n;

export class Timesync {
  /** Against the steady clock, so that it outlasts a setting of the board's time. */
  private steadyFromAutopilot = NaN;
  private count = 0;
  private pending: { id: bigint; sentAt: number } | undefined;

  constructor(private readonly clock: Clock) {}

  /** The stamp of a new request. */
  request(): bigint {
    this.pending = { id: nanoseconds(this.clock.board()), sentAt: this.clock.steady() };
    return this.pending.id;
  }

  /** True if the answer shows that the autopilot's clock is a new one. */
  takeAnswer(requesterNs: bigint, autopilotNs: bigint): boolean {
    const { pending } = this;
    const now = this.clock.steady();
    if (requesterNs !== pending?.id || now - pending.sentAt > MAX_ROUND_TRIP_SECONDS) return false;
    const offset = (pending.sentAt + now) / 2 - Number(autopilotNs) / 1e9;
    const isNew = !(Math.abs(offset - this.steadyFromAutopilot) < JUMP_SECONDS);
    this.count = isNew ? 1 : Math.min(MEMORY, this.count + 1);
    this.steadyFromAutopilot = isNew
      ? offset
      : this.steadyFromAutopilot + (offset - this.steadyFromAutopilot) / this.count;
    return isNew;
  }

  /** How long ago the autopilot's clock read this, s. NaN until a round trip was quick enough. */
  ageOf(autopilotUs: bigint): number {
    return this.clock.steady() - (Number(autopilotUs) / 1e6 + this.steadyFromAutopilot);
  }
}
