// The board's clock, and how the samples' stamps relate to it.
import type { Clock } from "./types";

/** `Date.now` counts whole milliseconds, so only a larger difference shows that the time was set, s. */
const SET_SECONDS = 0.005;

export function systemClock(): Clock {
  const steady = (): number => performance.now() / 1000;
  let boardFromSteady = performance.timeOrigin / 1000;
  return {
    steady,
    board() {
      const [before, coarse, after] = [steady(), Date.now() / 1000, steady()];
      const isSet = coarse < before + boardFromSteady - SET_SECONDS || coarse > after + boardFromSteady + SET_SECONDS;
      if (isSet) boardFromSteady = coarse - after;
      return after + boardFromSteady;
    },
  };
}

/** Stamps that arrive between these delays are the board's own. They stay so until the delay passes the last, s. */
const [EARLIEST_OWN, LATEST_OWN, SURELY_FOREIGN] = [-0.05, 0.2, 60];
/** The least delay is taken over the last two spans of this length in which samples came, s. */
const SPAN_SECONDS = 2;
const LONGEST_COUNTED_GAP = 0.1;
/** A change of the board's clock against the steady one that shows it was set, s. */
const BOARD_STEP = 0.05;

/** What takes a stamp to the board's clock, s, and whether that is known or only supposed. */
export interface Relation {
  offset: number;
  isKnown: boolean;
}
const UNRELATED: Relation = { offset: 0, isKnown: false };

/** Stamps on another clock are placed on the board's by the quickest of their recent deliveries. */
export class StampClock {
  /** Whether a stamp tells its sample's age. */
  isOwn = false;
  /** How far the quickest stamps are behind the board's clock, s. */
  lag = NaN;
  private leastDelays = [Infinity, Infinity];
  private spanSeconds = 0;
  private lastArrival = -Infinity;
  private boardFromSteady = NaN;
  private hasWarned = false;

  constructor(private readonly warn?: (message: string) => void) {}

  /** The board's time for a stamp that has arrived at `arrival`, or at `steady` on the steady clock. */
  place(stamp: number, arrival: number, steady = arrival, { offset, isKnown } = UNRELATED): number {
    const step = arrival - steady - this.boardFromSteady;
    this.boardFromSteady = arrival - steady;
    if (Math.abs(step) > BOARD_STEP) [this.isOwn, this.leastDelays] = [false, this.leastDelays.map((d) => d + step)];
    // A silence does not count, or the backlog that follows it would pass for punctual.
    this.spanSeconds += Math.min(Math.abs(arrival - this.lastArrival), LONGEST_COUNTED_GAP);
    this.lastArrival = arrival;
    if (this.spanSeconds > SPAN_SECONDS) [this.leastDelays, this.spanSeconds] = [[Infinity, this.leastDelays[0]], 0];
    this.leastDelays[0] = Math.min(this.leastDelays[0], arrival - stamp);
    const delay = (this.lag = Math.min(...this.leastDelays) - offset);
    this.isOwn = delay > EARLIEST_OWN && delay < (this.isOwn || isKnown ? SURELY_FOREIGN : LATEST_OWN);
    if (this.isOwn) return stamp + offset;
    if (this.leastDelays[1] < Infinity && Math.abs(delay) < SURELY_FOREIGN) this.name(delay);
    return stamp + offset + delay;
  }

  /** Unix time that is a little off cannot be told from a link that is always late. */
  private name(delay: number): void {
    if (this.hasWarned) return;
    this.hasWarned = true;
    const gap = `${Math.abs(delay).toFixed(2)} s ${delay > 0 ? "behind" : "ahead of"}`;
    this.warn?.(
      `the stamps are ${gap} the board's clock, which is taken for an offset. The covariance allows for a delay. Synchronise the clocks`,
    );
  }
}
