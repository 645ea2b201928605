// Mends a stream whose clock steps: a device that reboots onto a clock of its own, or a time that is set back a little.
import type { Clock, Inlet, Sample } from "./types";

/** A stamp that goes back by less is only out of order, s. */
const LEAST_STEP = 0.15;
/** The estimator follows a larger step of all its streams by starting again, and bridges a smaller one forward, s. */
const LARGE_STEP = 2;
/** A step is believed after this many samples over this long, if they keep the clock's pace to within the last, s. */
const [PROOF_SAMPLES, PROOF_SECONDS, PACE_SECONDS] = [3, 0.2, 0.1];
/** The other streams have this long to show whether they have stepped too, s. */
const PATIENCE_SECONDS = 1;
/** Offsets this close are those of one clock, s. */
const SAME_CLOCK = 0.03;
/** The least delay forgets at this rate, which is more than clocks drift. */
const DRIFT = 5e-4;
const MAX_HELD = 4096;

interface Stream {
  name: string;
  /** Added to each stamp. */
  offset: number;
  /** Of the mended stamps: the newest, and the least delay on the steady clock. */
  newest: number;
  delay: number;
  passedAt: number;
  /** Another stream has stepped, which a slow one may not show by going back. */
  isInDoubt: boolean;
  held: { sample: Sample; at: number }[];
}

export class StepMender {
  private readonly streams = new Map<string, Stream>();

  constructor(
    private readonly clock: Clock,
    private readonly pass: (sample: Sample) => void,
    private readonly warn: Inlet["warn"],
  ) {}

  /** Samples of one `name` come from one clock, by one path. Those after a step are held until it is proven. */
  take(name: string, sample: Sample): void {
    if (!Number.isFinite(sample.time)) return this.pass(sample);
    const now = this.clock.steady();
    let stream = this.streams.get(name);
    if (!stream) {
      stream = { name, offset: 0, newest: -Infinity, delay: NaN, passedAt: now, isInDoubt: false, held: [] };
      this.streams.set(name, stream);
    }
    const isOff = this.isOff(stream, sample.time + stream.offset, now);
    // One sample on the old clock shows that those before it were strays.
    if (!isOff) this.release(stream, false);
    stream.held.push({ sample, at: now });
    if (isOff) this.judge(stream, now);
    else this.release(stream, true);
  }

  flush(): void {
    for (const stream of this.streams.values()) this.release(stream, false);
  }

  /** A stream that only comes late has not stepped: its poses are truly old. */
  private isOff({ newest, delay, offset, isInDoubt }: Stream, time: number, now: number): boolean {
    const lead = delay - (now - time);
    if (time < newest - LEAST_STEP || (isInDoubt && Math.abs(lead) > LEAST_STEP)) return true;
    const least = offset === 0 ? LARGE_STEP : LEAST_STEP;
    return lead > least && time - newest > least;
  }

  private judge(stream: Stream, now: number): void {
    const { held, name } = stream;
    const [first, last] = [held[0], held[held.length - 1]];
    const isPaced = Math.abs(last.sample.time - first.sample.time - (now - first.at)) < PACE_SECONDS;
    if (!isPaced || held.length > MAX_HELD)
      return this.release(stream, last.sample.time + stream.offset > stream.newest);
    if (held.length < PROOF_SAMPLES || now - first.at < PROOF_SECONDS) return;

    const others = [...this.streams.values()].filter((other) => other !== stream);
    const found = Math.min(...held.map(({ sample, at }) => at - sample.time)) - stream.delay;
    const known = [0, ...others.map(({ offset }) => offset)].find((offset) => Math.abs(offset - found) < SAME_CLOCK);
    const step = stream.offset - (known ?? found);
    const isAlone = others.some(({ passedAt }) => passedAt > first.at + PROOF_SECONDS / 2);
    if (known === undefined && Math.abs(step) > LARGE_STEP && !isAlone) {
      if (now - first.at < PATIENCE_SECONDS && others.every((other) => other.held.length === 0)) return;
      for (const each of this.streams.values()) [each.delay, each.newest] = [each.delay + found, -Infinity];
      for (const other of others) other.isInDoubt = true;
      stream.offset = 0;
      return this.release(stream, true);
    }
    stream.offset = known ?? found;
    if (known === undefined) for (const other of others) other.isInDoubt = true;
    if (Math.abs(step) > SAME_CLOCK) {
      const size = `${step < 0 ? "back" : "forward"} by ${Math.abs(step).toFixed(2)} s`;
      this.warn(`${name}: the stamps stepped ${size}, and are moved to go on as before. Check its clock`);
    }
    this.release(stream, true);
  }

  private release(stream: Stream, isBelieved: boolean): void {
    for (const { sample, at } of stream.held.splice(0)) {
      const time = sample.time + stream.offset;
      if (isBelieved) {
        const former = Number.isNaN(stream.delay) ? Infinity : stream.delay + DRIFT * (at - stream.passedAt);
        stream.delay = Math.min(at - time, former);
        [stream.newest, stream.passedAt, stream.isInDoubt] = [Math.max(stream.newest, time), at, false];
      }
      this.pass(stream.offset === 0 ? sample : { ...sample, time });
    }
  }
}
