// One stream in the merge: its next row, and when that row is due.
import { RowBuffer, type Batch, type Stream } from "../formats/stream";

/** A step in time longer than this, in seconds, is looked into. */
const JUMP = 1;
/** The rows that tell a wild stamp from a real jump. */
const LOOK_AHEAD = 15;

export type Deliver = (rows: Float64Array, at: number) => void;

export class Lane {
  /** When the next row is due. Infinity once the stream is over. */
  due = Infinity;
  /** Its clock went back. It waits for the other streams to do the same, but only until `due`. */
  waiting = false;
  progress = 0;
  private readonly buffer = new RowBuffer();
  private readonly batches: AsyncIterator<Batch>;
  private readonly width: number;
  private at = 0;
  private ended = false;
  /** The last stamp that was believed. */
  private clock = NaN;

  /** `offset` is added to a stamp to place it among the other streams. */
  constructor(
    stream: Stream,
    private readonly deliver: Deliver,
    private readonly offset = 0,
  ) {
    this.batches = stream.batches()[Symbol.asyncIterator]();
    this.width = stream.width;
  }

  get isOver(): boolean {
    return this.ended && this.at >= this.buffer.length;
  }

  /** Delivers the next row. False where `refill` must come before the next. */
  step(): boolean {
    this.deliver(this.buffer.values, this.at);
    this.at += this.width;
    if (this.isShort) return false;
    this.schedule();
    return true;
  }

  async refill(): Promise<void> {
    const { buffer } = this;
    buffer.values.copyWithin(0, this.at, buffer.length);
    buffer.length -= this.at;
    this.at = 0;
    while (this.isShort) {
      const batch = await this.batches.next();
      if (batch.done) this.ended = true;
      else buffer.append(batch.value.rows);
      this.progress = batch.done ? 1 : batch.value.progress;
    }
    this.schedule();
  }

  release(): void {
    if (this.waiting) this.due = this.clock + this.offset;
    this.waiting = false;
  }

  private get isShort(): boolean {
    return !this.ended && this.buffer.length - this.at <= LOOK_AHEAD * this.width;
  }

  private schedule(): void {
    if (this.isOver) this.due = Infinity;
    else if (Math.abs(this.buffer.values[this.at] - this.clock) <= JUMP) this.believe(this.buffer.values[this.at]);
    else this.scheduleJump(this.buffer.values[this.at]);
  }

  private believe(stamp: number): void {
    this.clock = stamp;
    this.due = stamp + this.offset;
  }

  private scheduleJump(stamp: number): void {
    const following: number[] = [];
    for (let row = 1; row <= LOOK_AHEAD && this.at + row * this.width < this.buffer.length; row++) {
      const next = this.buffer.values[this.at + row * this.width];
      if (Number.isFinite(next)) following.push(next);
    }
    const typical = following.toSorted((a, b) => a - b)[following.length >> 1] ?? stamp;
    const before = this.clock;
    if (Number.isNaN(before)) {
      // Nothing came before the first row, so it is due no later than those after it.
      const first = stamp <= typical + JUMP ? stamp : following.find((next) => next <= typical);
      this.due = -Infinity;
      if (first !== undefined && Number.isFinite(first)) this.believe(first);
    } else if (!Number.isFinite(stamp) || Math.abs(typical - before) < Math.abs(typical - stamp)) {
      // A wild stamp travels with its neighbours.
      this.due = before + this.offset;
    } else {
      this.believe(stamp);
      this.waiting = stamp < before;
      if (this.waiting) this.due = before + (before - stamp) / 2 + this.offset;
    }
  }
}
