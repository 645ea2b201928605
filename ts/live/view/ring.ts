// The newest batches of the feed, within a fixed size. A page keeps its own place, so nothing is held for any.
import { randomUUID } from "node:crypto";

/** Some minutes of a usual rig. */
export const RING_BYTES = 6 << 20;
const ANSWER_BYTES = 1 << 19;

export class Ring {
  private readonly batches: Buffer[] = [];
  private readonly id = randomUUID();
  private forgotten = 0;
  private bytes = 0;

  add(batch: string): void {
    const line = Buffer.from(`${batch}\n`);
    this.batches.push(line);
    for (this.bytes += line.length; this.bytes > RING_BYTES; this.forgotten++)
      this.bytes -= this.batches.shift()?.length ?? 0;
  }

  /** `isAfresh` where the cursor is of another flight, or what followed it is forgotten. */
  after(cursor: string): { batches: Buffer[]; cursor: string; hasMore: boolean; isAfresh: boolean } {
    const { batches, id, forgotten } = this;
    const [given, count] = cursor.split(".");
    const index = Number(count) - forgotten;
    const isAfresh = !(given === id && index >= 0 && index <= batches.length);
    const start = isAfresh ? 0 : index;
    let end = start;
    for (let bytes = 0; end < batches.length && bytes < ANSWER_BYTES; end++) bytes += batches[end].length;
    return {
      batches: batches.slice(start, end),
      cursor: `${id}.${forgotten + end}`,
      hasMore: end < batches.length,
      isAfresh,
    };
  }
}
