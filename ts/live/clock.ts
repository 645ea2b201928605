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
const [EARLIEST_OWN, LATEST_OWN, SURELY_FOREIGN] = [-0.05, 1, 60];
/** The least delay is taken over the last two spans of this length in which samples came, s. */
const SPAN_SECONDS = 2;
const LONGEST_COUNTED_GAP = 0.1;

/** Stamps on another clock are placed on the board's by the quickest of their recent deliveries. */
export class StampClock {
  private isOwn = false;
  private leastDelays = [Infinity, Infinity];
  private spanSeconds = 0;
  private lastArrival = -Infinity;

  /** The board's time for a stamp that has arrived at `arrival`. */
  place(stamp: number, arrival: number): number {
    // A silence does not count, or the backlog that follows it would pass for punctual.
    this.spanSeconds += Math.min(Math.abs(arrival - this.lastArrival), LONGEST_COUNTED_GAP);
    this.lastArrival = arrival;
    if (this.spanSeconds > SPAN_SECONDS) [this.leastDelays, this.spanSeconds] = [[Infinity, this.leastDelays[0]], 0];
    this.leastDelays[0] = Math.min(this.leastDelays[0], arrival - stamp);
    const delay = Math.min(...this.leastDelays);
    this.isOwn = delay > EARLIEST_OWN && delay < (this.isOwn ? SURELY_FOREIGN : LATEST_OWN);
    return this.isOwn ? stamp : stamp + delay;
  }
}
