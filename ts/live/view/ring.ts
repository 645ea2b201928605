// The newest batches of the feed, a line each. A page keeps its own place, so nothing is held for any.
import { randomUUID } from "node:crypto";

/** Some minutes of a usual rig. */
export const RING_BYTES = 6 << 20;
const ANSWER_BYTES = 1 << 18;

export class Ring {
  /** One buffer for all: separate ones would pile up until the collector's rare full pass. */
  private readonly bytes = Buffer.alloc(RING_BYTES);
  /** Where each kept line begins, and where the next will, in bytes since the first. */
  private readonly starts = [0];
  private readonly id = randomUUID();

  add(batch: string): void {
    const { bytes, starts } = this;
    const [line, start] = [Buffer.from(`${batch}\n`), starts[starts.length - 1]];
    line.copy(bytes, 0, line.copy(bytes, start % RING_BYTES));
    starts.push(start + line.length);
    while (starts[0] < start + line.length - RING_BYTES) starts.shift();
  }

  /** `isAfresh` where the cursor is of another flight, or what followed it is forgotten. */
  after(cursor: string): { lines: Buffer; cursor: string; hasMore: boolean; isAfresh: boolean } {
    const { bytes, starts, id } = this;
    const [given, place] = cursor.split(".");
    const isAfresh = given !== id || !starts.includes(Number(place));
    const [from, newest] = [isAfresh ? starts[0] : Number(place), starts[starts.length - 1]];
    const to = starts.find((start) => start >= from + ANSWER_BYTES) ?? newest;
    const lines = Buffer.concat([bytes.subarray(from % RING_BYTES), bytes], to - from);
    return { lines, cursor: `${id}.${to}`, hasMore: to < newest, isAfresh };
  }
}
