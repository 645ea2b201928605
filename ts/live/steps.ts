// Mends a stream whose clock steps: a device that reboots onto a clock of its own, or a time that is set.
import type { Clock, Inlet, Sample } from "./types";

/** A stamp that goes back by less is only out of order, and one that leads by less has only come quickly, s. */
const [LEAST_STEP, LEAST_LEAD] = [0.15, 0.1];
/** The board's own steps are measured, so far smaller ones show, s. */
const LEAST_BOARD_STEP = 0.02;
/** The estimator follows a larger step of all its streams by starting again, unless the board made it, s. */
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
  /** The flight file's, which is added later. */
  timeOffset: number;
  /** Of the mended stamps: the newest, its last advance, and the least delay on the steady clock. */
  newest: number;
  period: number;
  delay: number;
  firstAt: number;
  passedAt: number;
  /** Another stream has stepped, which a slow one may not show by going back. */
  mayHaveStepped: boolean;
  /** A step of the board's clock that it has not shown yet, and will if that clock stamps it. */
  boardStep: number;
  held: { sample: Sample; at: number }[];
}

/** How much earlier than ever a mended stamp has come. */
const leadOf = ({ delay }: Stream, time: number, now: number): number => delay - (now - time);

export class StepMender {
  /** Takes a mended stamp to the streams' clock as that now reads, s. */
  shift = 0;
  /** The same, for the steps that the board made. */
  boardShift = 0;
  private readonly streams = new Map<string, Stream>();
  private boardFromSteady = NaN;
  private boardSetAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly pass: (sample: Sample) => void,
    private readonly warn: Inlet["warn"],
  ) {}

  get isHolding(): boolean {
    return [...this.streams.values()].some(({ held }) => held.length > 0);
  }

  /** Samples of one `name` come from one clock, by one path. Those after a step are held until it is proven. */
  take(name: string, sample: Sample, timeOffset = 0): void {
    if (!Number.isFinite(sample.time)) return this.pass(sample);
    const now = this.watchBoard();
    const stream = this.streams.get(name) ?? this.open(name, sample.time, timeOffset, now);
    if (stream.boardStep !== 0) this.followBoard(stream, sample.time, now);
    const isOff = this.isOff(stream, sample.time + stream.offset, now);
    // One sample on the old clock shows that those before it were strays.
    if (!isOff) this.release(stream, false);
    stream.held.push({ sample, at: now });
    if (isOff) this.judge(stream, now);
    else this.release(stream, true);
  }

  /** For a stream that cannot show a step of its own: it is taken to be on the others' clock. */
  follow(sample: Sample): void {
    this.pass(this.shift === 0 ? sample : { ...sample, time: sample.time - this.shift });
  }

  flush(): void {
    for (const stream of this.streams.values()) this.release(stream, false);
  }

  /** Notes a step of the board's clock, and gives the steady time. */
  private watchBoard(): number {
    const [now, board, after] = [this.clock.steady(), this.clock.board(), this.clock.steady()];
    // A pause between the readings would pass for a step.
    if (after - now > LEAST_BOARD_STEP / 10) return this.watchBoard();
    const step = board - now - this.boardFromSteady;
    this.boardFromSteady = board - now;
    if (Math.abs(step) > LEAST_BOARD_STEP) {
      this.boardSetAt = now;
      for (const stream of this.streams.values()) stream.boardStep += step;
    }
    return now;
  }

  /** A stream that begins after a step is on the new clock, and takes the offset that puts it with the others. */
  private open(name: string, time: number, timeOffset: number, now: number): Stream {
    const all = [...this.streams.values()];
    const [offset] = [0, ...all.flatMap((other) => [other.offset, other.offset - other.boardStep])]
      .map((each) => [each, this.distanceFrom(all, now - time - each - timeOffset)])
      .reduce((best, each) => (each[1] < best[1] ? each : best));
    const unheard = { newest: -Infinity, period: 0, delay: NaN, firstAt: now, passedAt: now };
    const stream = { name, offset, timeOffset, ...unheard, mayHaveStepped: false, boardStep: 0, held: [] };
    this.streams.set(name, stream);
    return stream;
  }

  /** How far a delay is from that of the nearest of these streams, s. */
  private distanceFrom(streams: Stream[], delay: number): number {
    return Math.min(...streams.map((other) => Math.abs(other.delay - other.timeOffset - delay)));
  }

  /** The step's size is known, so its first sample proves it. */
  private followBoard(stream: Stream, time: number, now: number): void {
    const { boardStep } = stream;
    if (Math.abs(leadOf(stream, time + stream.offset, now) - boardStep) < Math.abs(boardStep) / 2) {
      [stream.offset, stream.boardStep] = [stream.offset - boardStep, 0];
      this.shift = this.boardShift = -stream.offset;
      this.name(stream, boardStep, "The board's time was set");
    } else if (now - this.boardSetAt > PATIENCE_SECONDS) stream.boardStep = 0;
  }

  /** A stream that only comes late has not stepped: its poses are truly old. */
  private isOff(stream: Stream, time: number, now: number): boolean {
    const { newest, period, firstAt, mayHaveStepped } = stream;
    const lead = leadOf(stream, time, now);
    if (time < newest - LEAST_STEP || (mayHaveStepped && Math.abs(lead) > LEAST_STEP)) return true;
    // The first samples may have waited in a queue, and a link that only gets quicker skips no stamp.
    const least = now - firstAt < PATIENCE_SECONDS ? LARGE_STEP : LEAST_LEAD;
    return lead > least && time - newest - Math.min(period, LARGE_STEP) > least;
  }

  private judge(stream: Stream, now: number): void {
    const { held } = stream;
    const [first, last] = [held[0], held[held.length - 1]];
    if (stream.mayHaveStepped) {
      const shared = this.knownOffset(last.at - last.sample.time - stream.delay);
      if (shared !== undefined && shared !== 0) return this.move(stream, shared, now);
    }
    const isPaced = Math.abs(last.sample.time - first.sample.time - (now - first.at)) < PACE_SECONDS;
    if (!isPaced || held.length > MAX_HELD)
      return this.release(stream, last.sample.time + stream.offset > stream.newest);
    if (held.length < PROOF_SAMPLES || now - first.at < PROOF_SECONDS) return;

    const others = [...this.streams.values()].filter((other) => other !== stream);
    const found = Math.min(...held.map(({ sample, at }) => at - sample.time)) - stream.delay;
    const known = this.knownOffset(found);
    const step = stream.offset - (known ?? found);
    const isAlone = others.some(({ passedAt }) => passedAt > first.at + PROOF_SECONDS / 2);
    if (known === undefined && Math.abs(step) > LARGE_STEP && !isAlone) {
      if (now - first.at < PATIENCE_SECONDS && others.every((other) => other.held.length === 0)) return;
      for (const each of this.streams.values()) [each.delay, each.newest] = [each.delay + found, -Infinity];
      for (const other of others) other.mayHaveStepped = true;
      stream.offset = this.shift = this.boardShift = 0;
      return this.release(stream, true);
    }
    if (known === undefined && this.hasCaughtUp(stream, step, others)) return this.release(stream, true);
    if (known === undefined) for (const other of others) other.mayHaveStepped = true;
    this.move(stream, known ?? found, now);
  }

  private knownOffset(found: number): number | undefined {
    const offsets = [0, ...Array.from(this.streams.values(), ({ offset }) => offset)];
    return offsets.find((offset) => Math.abs(offset - found) < SAME_CLOCK);
  }

  /** A stream that alone skips forward to where the others are has shed a backlog, or had its clock put right. */
  private hasCaughtUp(stream: Stream, step: number, others: Stream[]): boolean {
    if (step < 0 || stream.mayHaveStepped || others.some(({ held }) => held.length > 0)) return false;
    const delay = stream.delay - stream.timeOffset;
    return this.distanceFrom(others, delay - step) < this.distanceFrom(others, delay);
  }

  private move(stream: Stream, offset: number, now: number): void {
    if (Math.abs(stream.offset - offset) > SAME_CLOCK) this.name(stream, stream.offset - offset, "Check its clock");
    stream.offset = offset;
    const heard = [...this.streams.values()].filter((each) => now - each.passedAt < LARGE_STEP || each.held.length > 0);
    if (heard.every((each) => each.offset === offset)) this.shift = -offset;
    this.release(stream, true);
  }

  private name({ name }: Stream, step: number, cause: string): void {
    const size = `${step < 0 ? "back" : "forward"} by ${Math.abs(step).toFixed(2)} s`;
    this.warn(`${name}: the stamps stepped ${size}, and are moved to go on as before. ${cause}`);
  }

  private release(stream: Stream, isBelieved: boolean): void {
    for (const { sample, at } of stream.held.splice(0)) {
      const time = sample.time + stream.offset;
      if (isBelieved) {
        const former = Number.isNaN(stream.delay) ? Infinity : stream.delay + DRIFT * (at - stream.passedAt);
        stream.delay = Math.min(at - time, former);
        if (time > stream.newest && stream.newest > -Infinity) stream.period = time - stream.newest;
        [stream.newest, stream.passedAt, stream.mayHaveStepped] = [Math.max(stream.newest, time), at, false];
      }
      this.pass(stream.offset === 0 ? sample : { ...sample, time });
    }
  }
}
