// Decides what time it is from the samples' stamps, so that no single stamp can.

/** A stamp this close after the present is believed at once, s. A further one needs a second to agree. */
const TRUSTED_ADVANCE = 0.15;
/** Stamps outside the buffers' reach are another clock once they alone have come, this many of them for this long. */
const CONVINCING_COUNT = 3;
const CONVINCING_SECONDS = 0.2;
const MAX_HELD = 2048;
const SAME_CLOCK_SECONDS = 10;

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

  constructor(
    private readonly stepSeconds: number,
    private readonly behindSeconds: number,
    private readonly aheadSeconds: number,
  ) {}

  begin(stamp: number): void {
    this.origin = Math.floor(stamp / this.stepSeconds) * this.stepSeconds;
    this.now = this.previous = stamp - this.origin;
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
    if (vouched > this.now) this.now = vouched;
    this.previous = time;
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
