// Samples travel as rows of numbers in a reused buffer, so that a long log makes no garbage.
import { InputError } from "../errors";
import { MAX_HELD_ROWS } from "./limits";

/** time, antenna, anchor, range, snr, leading edge. Ids index `ids`; a figure that is not given is NaN. */
export const RANGE_WIDTH = 6;
/** time, position x y z, orientation w x y z, velocity x y z. What is not given is NaN. */
export const POSE_WIDTH = 11;

export interface Batch {
  /** Valid until the next batch is asked for. */
  rows: Float64Array;
  /** From 0 to 1. */
  progress: number;
}

/** Rows of `width` numbers in SI units, the time first. Each call of `batches` reads from the start. */
export interface Stream {
  readonly name: string;
  readonly width: number;
  /** Of poses: the file gives no z. */
  readonly isFlat?: boolean;
  batches(): AsyncIterable<Batch>;
}

/** One sensor's. */
export interface SampleStream extends Stream {
  /** What the ids in its rows index. It grows as they are read. */
  readonly ids?: readonly string[];
}

export type RangeStream = SampleStream & { readonly ids: readonly string[] };

export class RowBuffer {
  values = new Float64Array(4096);
  length = 0;

  /** Makes room for `count` more numbers, and gives the index of the first. It may replace `values`. */
  extend(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.values.length) {
      const grown = new Float64Array(2 * this.length);
      grown.set(this.values);
      this.values = grown;
    }
    return start;
  }

  append(numbers: ArrayLike<number>): void {
    const at = this.extend(numbers.length);
    this.values.set(numbers, at);
  }

  /** Empties the buffer. What it gives is valid until the buffer is written again. */
  take(): Float64Array {
    const rows = this.values.subarray(0, this.length);
    this.length = 0;
    return rows;
  }
}

/** One item for each row that `convert` gives one for. */
export async function collect<Item>(
  stream: Stream,
  convert: (rows: Float64Array, at: number) => Item | undefined,
): Promise<Item[]> {
  const items: Item[] = [];
  for await (const { rows } of stream.batches()) {
    for (let at = 0; at < rows.length; at += stream.width) {
      const item = convert(rows, at);
      if (item !== undefined) items.push(item);
    }
    if (items.length > MAX_HELD_ROWS) {
      throw new InputError(`${stream.name}: is over the limit of ${MAX_HELD_ROWS} rows. Thin it, or cut it in parts`);
    }
  }
  return items;
}

/** Reads to the end, for a reader that keeps what it needs itself. */
export async function drain(stream: Stream): Promise<void> {
  for await (const batch of stream.batches()) void batch;
}

export function delayed<Kind extends Stream>(stream: Kind, seconds = 0): Kind {
  async function* batches(): AsyncGenerator<Batch> {
    for await (const batch of stream.batches()) {
      for (let at = 0; at < batch.rows.length; at += stream.width) batch.rows[at] += seconds;
      yield batch;
    }
  }
  return seconds === 0 ? stream : { ...stream, batches };
}

/** One row of `width` numbers for each row of the stream. */
export function converted(
  stream: Stream,
  width: number,
  rowOf: (rows: Float64Array, at: number) => ArrayLike<number>,
): Stream {
  async function* batches(): AsyncGenerator<Batch> {
    const out = new RowBuffer();
    for await (const { rows, progress } of stream.batches()) {
      for (let at = 0; at < rows.length; at += stream.width) out.append(rowOf(rows, at));
      yield { rows: out.take(), progress };
    }
  }
  return { name: stream.name, width, batches };
}

/** The first numbers of each row, one for each factor and multiplied by it. */
export function rescaled(stream: Stream, factors: readonly number[]): Stream {
  const scales = Float64Array.from(factors);
  const width = scales.length;
  return {
    name: stream.name,
    width,
    async *batches() {
      for await (const { rows, progress } of stream.batches()) {
        yield { rows: rows.subarray(0, rescaleInPlace(rows, stream.width, scales)), progress };
      }
    },
  };
}

function rescaleInPlace(rows: Float64Array, width: number, scales: Float64Array): number {
  let length = 0;
  for (let at = 0; at < rows.length; at += width) {
    for (let slot = 0; slot < scales.length; slot++) rows[length++] = scales[slot] * rows[at + slot];
  }
  return length;
}
