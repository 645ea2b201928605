// Places a radio's count of milliseconds on the steady clock, by the quickest of its recent deliveries.

/** A count that gains more than this on the arrivals has jumped, s. */
const JUMP_SECONDS = 1;
/** The least delay is that of the last two spans of this length, so that it follows a drift, s. */
const SPAN_SECONDS = 2;
/** A silence counts for no more of a span, or the backlog that follows it would pass for punctual, s. */
const LONGEST_COUNTED_GAP = 0.1;

interface Count {
  ms: number;
  arrival: number;
}

/** The seconds between two counts, across the wrap at 2³². Undefined if one cannot follow the other. */
function stepBetween(before: Count | undefined, after: Count): number | undefined {
  if (!before) return undefined;
  const step = ((after.ms - before.ms) | 0) / 1000;
  return step > 0 && step < after.arrival - before.arrival + JUMP_SECONDS ? step : undefined;
}

export class UptimeClock {
  private last: Count | undefined;
  /** Damage, or the first count after a restart: the next one tells which. */
  private stray: Count | undefined;
  private uptime = 0;
  private leastDelays = [Infinity, Infinity];
  private spanSeconds = 0;

  /** Undefined for a count that stands still or has jumped. */
  place(ms: number, arrival: number): number | undefined {
    const count = { ms, arrival };
    const step = stepBetween(this.last, count);
    if (this.last && step !== undefined) {
      this.uptime += step;
      this.spanSeconds += Math.min(Math.abs(arrival - this.last.arrival), LONGEST_COUNTED_GAP);
    } else if (!this.last || stepBetween(this.stray, count) !== undefined) {
      this.leastDelays = [Infinity, Infinity];
    } else {
      this.stray = count;
      return undefined;
    }
    [this.last, this.stray] = [count, undefined];
    if (this.spanSeconds > SPAN_SECONDS) [this.leastDelays, this.spanSeconds] = [[this.leastDelays[1], Infinity], 0];
    this.leastDelays[1] = Math.min(this.leastDelays[1], arrival - this.uptime);
    return this.uptime + Math.min(...this.leastDelays);
  }
}
