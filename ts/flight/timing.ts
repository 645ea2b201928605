// The span, rate and gaps of a run of stamps, in constant memory.

export interface TimingReport {
  count: number;
  /** The first and the last stamp, s. */
  start: number;
  end: number;
  /** Hz. */
  rate: number;
  /** Pauses of over half a second and over five usual steps. */
  gaps: number;
  /** The longest step between stamps, s. */
  longestGap: number;
  /** How often the stamps went back by over a second and stayed there. */
  restarts: number;
}

const JUMP_SECONDS = 1;
const LEAST_GAP_SECONDS = 0.5;
const GAP_STEPS = 5;
const MAX_KEPT_GAPS = 4096;
const MAX_LINKS = 4096;

export class Timing {
  /** How many stamps came after the last, before it, and with it. */
  rises = 0;
  falls = 0;
  repeats = 0;
  /** How many came over a second before the last. */
  leapsBack = 0;
  private count = 0;
  private start = Infinity;
  private end = -Infinity;
  private elapsed = 0;
  private longest = 0;
  private restarts = 0;
  private readonly pauses: number[] = [];
  private previous = NaN;
  /** The last stamp that was believed. */
  private last = NaN;
  /** A stamp far from the last. The next shows whether it was wild. */
  private doubted = NaN;

  add(stamp: number): void {
    this.count++;
    if (!Number.isFinite(stamp)) return;
    if (stamp > this.previous) this.rises++;
    else if (stamp < this.previous) this.falls++;
    else if (stamp === this.previous) this.repeats++;
    if (stamp < this.previous - JUMP_SECONDS) this.leapsBack++;
    this.previous = stamp;
    const { doubted } = this;
    this.doubted = NaN;
    if (Math.abs(stamp - doubted) < Math.abs(stamp - this.last)) this.accept(doubted);
    if (Math.abs(stamp - this.last) > JUMP_SECONDS) this.doubted = stamp;
    else this.accept(stamp);
  }

  get hasRestarted(): boolean {
    return this.restarts > 0;
  }

  get report(): TimingReport {
    const { count, start, end, elapsed, restarts } = this;
    const least = (GAP_STEPS * elapsed) / count;
    const gaps = this.pauses.filter((pause) => pause > least).length;
    return {
      count,
      start,
      end,
      rate: elapsed > 0 ? (count - 1) / elapsed : 0,
      gaps,
      longestGap: this.longest,
      restarts,
    };
  }

  private accept(stamp: number): void {
    const step = stamp - this.last;
    this.last = stamp;
    // A first stamp that stands alone, such as a zero, is no part of the span.
    if (this.elapsed === 0 && this.count <= 3 && Math.abs(step) > 1000 * JUMP_SECONDS) this.start = this.end = stamp;
    else if (step < -JUMP_SECONDS) this.restarts++;
    else if (!Number.isNaN(step)) {
      this.elapsed += step;
      if (step > this.longest) this.longest = step;
      if (step > LEAST_GAP_SECONDS && this.pauses.length < MAX_KEPT_GAPS) this.pauses.push(step);
    }
    if (stamp < this.start) this.start = stamp;
    if (stamp > this.end) this.end = stamp;
  }
}

/** A flight has more rows than this, so stamps that go back more often are not several flights. */
const LEAST_FLIGHT_ROWS = 50;

export const isNewestFirst = ({ rises, falls }: Timing): boolean => falls > 2 * rises + 1;
/** Where hardly a stamp is near the last, none vouches for a restart, so the leaps themselves are counted. */
export const isShuffled = ({ leapsBack, report: { restarts, count } }: Timing): boolean =>
  (restarts > 1 && count < LEAST_FLIGHT_ROWS * restarts) || (leapsBack > 2 && leapsBack > count / 4);

/** Each link's own stamps. Ranges of different links may rightly share a stamp. */
export class LinkTiming {
  repeats = 0;
  restarts = 0;
  private readonly lastStamps = new Map<number, number>();

  add(link: number, stamp: number): void {
    const last = this.lastStamps.get(link);
    if (last === undefined && this.lastStamps.size >= MAX_LINKS) return;
    this.lastStamps.set(link, stamp);
    if (stamp === last) this.repeats++;
    else if (last !== undefined && stamp < last - JUMP_SECONDS) this.restarts++;
  }
}
