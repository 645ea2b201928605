// Decides what time it is from the samples' stamps, so that no single stamp can.

/** A stamp this close after the present is believed at once, s. A further one needs a second to agree. */
const TRUSTED_ADVANCE = 0.15;
/** Stamps outside the buffers' reach are another clock once they alone have come, this many of them for this long. */
const CONVINCING_COUNT = 3;
const CONVINCING_SECONDS = 0.2;
const MAX_HELD = 2048;
const SAME_CLOCK_SECONDS = 10;
/** The present has leapt if it advances this many times further than it has within about this long, s. */
const [LEAP_FACTOR, ADVANCE_MEMORY_SECONDS] = [2, 5];
/** A reference has shown where the body is within this long of a leap, s. */
const LEAP_SETTLING_SECONDS = 0.5;

export interface Held {
  stamp: number;
  /** Feeds the sample again. */
  retry(): void;
  drop(): void;
}

export class Timeline {
  /** Times inside the estimator count from this stamp, a whole number of steps. */
  origin = NaN;
  now = 0;
  private previous = 0;
  private held: Held[] = [];
  private longestAdvance = 0;
  private leap = { from: -Infinity, to: -Infinity };

  constructor(
    private readonly stepSeconds: number,
    private readonly behindSeconds: number,
    private readonly aheadSeconds: number,
  ) {}

  begin(stamp: number): void {
    this.origin = Math.floor(stamp / this.stepSeconds) * this.stepSeconds;
    this.now = this.previous = stamp - this.origin;
    this.leap = { from: -Infinity, to: -Infinity };
  }

  /** How much of the time up to this one may not have passed, s. Stamps cannot tell a silence of all from a clock's step. */
  doubtAt(time: number): number {
    const { from, to } = this.leap;
    return time > from && time <= to + LEAP_SETTLING_SECONDS ? Math.min(time, to) - from : 0;
  }

  stamp(time: number): number {
    return this.origin + time;
  }

  reaches(time: number): boolean {
    return time >= this.now - this.behindSeconds && time <= this.now + this.aheadSeconds;
  }

  /** For a time that it reaches. It shows that the clock runs on, so whatever was held was wrong. */
  observe(time: number): void {
    if (this.held.length) this.dropHeld();
    const vouched = time <= this.now + TRUSTED_ADVANCE ? time : Math.min(time, this.previous);
    if (vouched > this.now) this.advanceTo(vouched);
    this.previous = time;
  }

  private advanceTo(time: number): void {
    const advance = time - this.now;
    if (advance > Math.max(TRUSTED_ADVANCE, LEAP_FACTOR * this.longestAdvance))
      this.leap = { from: this.now, to: time };
    this.longestAdvance = Math.max(advance, this.longestAdvance * Math.exp(-advance / ADVANCE_MEMORY_SECONDS));
    this.now = time;
  }

  /** For a stamp that it does not reach. Returns all the held samples once they prove that the clock has jumped. */
  hold(sample: Held): Held[] | undefined {
    const last = this.held.at(-1);
    if (last && Math.abs(sample.stamp - last.stamp) > SAME_CLOCK_SECONDS) this.dropHeld();
    if (this.held.length === MAX_HELD) this.dropHeld();
    const { held } = this;
    held.push(sample);
    if (held.length < CONVINCING_COUNT || sample.stamp - held[0].stamp < CONVINCING_SECONDS) return undefined;
    this.held = [];
    return held;
  }

  dropHeld(): void {
    for (const sample of this.held) sample.drop();
    this.held = [];
  }
}
