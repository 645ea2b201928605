// Samples that were taken evenly, but stamped as they arrived in bursts, get their own times back. Nothing is held
// back, so live use loses no time.
import type { Warn } from "../formats/source";
import type { Batch, SampleStream } from "../formats/stream";

/** A longer step, s, is a break in the stream. */
const LONGEST_PAUSE = 0.5;
/** A step under this share of the mean step is within a burst. */
const CLOSE = 0.3;
/** The shares of such steps at which spreading starts, and stops. */
const [START_SHARE, STOP_SHARE] = [0.4, 0.2];
const [LEAST_STEPS, LEAST_BURSTS] = [24, 3];
/** What the means remember. */
const [STEPS_KEPT, BURSTS_KEPT] = [512, 64];
/** Each burst's arrival corrects this share of the lag, so that its jitter is averaged. */
const GAIN = 0.1;

export class BurstSpreader {
  private isSpreading = false;
  private hasAnnounced = false;
  private steps = 0;
  private readonly lastSteps = new Float64Array(STEPS_KEPT);
  private meanStep = 0;
  private closeShare = 0;
  private bursts = 0;
  /** Means over whole bursts: the seconds from one's end to the next's, and the samples in one. */
  private interval = 0;
  private size = 0;
  private lastEnd = NaN;
  private count = 0;
  /** The last stamp as it came and as it left, now and before the last break. */
  private arrival = NaN;
  private placed = NaN;
  private beforeBreak = [NaN, NaN];
  private reading = NaN;

  constructor(
    private readonly key: string,
    private readonly warn: Warn,
  ) {}

  /** When a sample was taken. `reading` is any digest of its values, by which one that was sent twice is known. */
  place(stamp: number, reading: number): number {
    if (!Number.isFinite(stamp)) return stamp;
    if (stamp === this.arrival && reading === this.reading) return this.placed;
    this.reading = reading;
    if (!follows(stamp, this.arrival)) {
      if (!follows(stamp, this.beforeBreak[0])) return this.resume(stamp);
      // It was one stray stamp.
      [this.arrival, this.placed] = [this.beforeBreak[0], this.beforeBreak[1] + (this.period || 0)];
    }
    this.beforeBreak[0] = NaN;
    const step = stamp - this.arrival;
    this.lastSteps[this.steps % STEPS_KEPT] = step;
    const weight = 1 / Math.min(++this.steps, STEPS_KEPT);
    this.meanStep += weight * (step - this.meanStep);
    const isClose = step < CLOSE * this.meanStep;
    this.closeShare += weight * (Number(isClose) - this.closeShare);
    if (!isClose && step > 0) this.endBurst();
    // What passed for bursts until now were the samples of the first, or an even stream.
    if (!this.isSpreading && CLOSE * step > this.interval) this.bursts = 0;
    this.count++;
    this.arrival = stamp;
    if (!this.isSpreading) return (this.placed = stamp);
    // No sample is taken after it arrives, but each needs a stamp of its own.
    return (this.placed = Math.max(Math.min(this.placed + this.period, stamp), this.placed + this.period / 100));
  }

  /** Goes back to before the first sample, with all that it has learned. */
  rewind(): void {
    this.arrival = this.beforeBreak[0] = NaN;
  }

  private get period(): number {
    return this.interval / this.size;
  }

  private resume(stamp: number): number {
    this.beforeBreak = [this.arrival, this.placed];
    [this.arrival, this.lastEnd] = [stamp, NaN];
    return (this.placed = this.isSpreading ? stamp - this.interval + this.period : stamp);
  }

  private endBurst(): void {
    // The last sample of a burst is the one that waited least. A lag of several periods means that samples were lost.
    const lag = this.arrival - this.placed;
    const hasLoss = this.isSpreading && lag > 2 * this.period + this.interval / 2;
    if (this.isSpreading) this.placed += hasLoss || Number.isNaN(this.lastEnd) ? lag : GAIN * lag;
    if (this.arrival > this.lastEnd && !hasLoss) {
      const weight = 1 / Math.min(++this.bursts, BURSTS_KEPT);
      this.interval += weight * (this.arrival - this.lastEnd - this.interval);
      this.size += weight * (this.count - this.size);
    }
    [this.lastEnd, this.count] = [this.arrival, 0];
    const wasSpreading = this.isSpreading;
    const isKnown = this.steps >= LEAST_STEPS && this.bursts >= LEAST_BURSTS;
    this.isSpreading =
      isKnown && this.closeShare > (wasSpreading ? STOP_SHARE : START_SHARE) && (wasSpreading || this.isMoreThanGaps());
    if (this.isSpreading && !wasSpreading) this.announce();
  }

  /** A gap swells the mean step, so that even steps look close. Bursts still do with the longest steps left out. */
  private isMoreThanGaps(): boolean {
    const steps = this.lastSteps
      .slice(0, this.steps)
      .sort()
      .subarray(0, 1 - LEAST_BURSTS);
    const mean = steps.reduce((sum, step) => sum + step, 0) / steps.length;
    return steps[Math.floor(STOP_SHARE * steps.length)] < CLOSE * mean;
  }

  private announce(): void {
    if (this.hasAnnounced) return;
    this.hasAnnounced = true;
    this.warn(
      `${this.key}: the stamps come in bursts, about ${Math.round(1000 * this.interval)} ms apart, so they are taken for times of arrival and spread back out. The device's own stamps, with all their decimals, would be better`,
    );
  }
}

const follows = (stamp: number, last: number): boolean => stamp >= last && stamp - last <= LONGEST_PAUSE;

function placeRow(spreader: BurstSpreader, rows: Float64Array, at: number, width: number): number {
  let reading = 0;
  for (let slot = 1; slot < width; slot++) reading += rows[at + slot] || 0;
  return spreader.place(rows[at], reading);
}

/** With `readsAhead`, the first rows are read twice, so that the first bursts are spread too. */
export function spreadBursts(stream: SampleStream, key: string, warn: Warn, readsAhead: boolean): SampleStream {
  async function* batches(): AsyncGenerator<Batch> {
    const spreader = new BurstSpreader(key, warn);
    let isFirst = readsAhead;
    for await (const batch of stream.batches()) {
      const { rows } = batch;
      if (isFirst && rows.length > 0) {
        const end = Math.min(rows.length, STEPS_KEPT * stream.width);
        for (let at = 0; at < end; at += stream.width) placeRow(spreader, rows, at, stream.width);
        spreader.rewind();
        isFirst = false;
      }
      for (let at = 0; at < rows.length; at += stream.width) rows[at] = placeRow(spreader, rows, at, stream.width);
      yield batch;
    }
  }
  return { ...stream, batches };
}
