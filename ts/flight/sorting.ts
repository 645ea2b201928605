// A table's rows that are newest first, shuffled or grouped are put in order of time.
import { isNewestFirst, isShuffled, Timing } from "./timing";
import { InputError } from "../errors";
import { MAX_HELD_ROWS, MAX_IDS } from "../formats/limits";
import { type Batch, RowBuffer, type SampleStream } from "../formats/stream";

const BATCH_ROWS = 1024;
/** A table of up to this many numbers is parsed only once. */
const MAX_KEPT_NUMBERS = 1 << 19;

/** `idSlots` are where a row has its ids. */
async function surveyOrder(stream: SampleStream, idSlots: number[]) {
  const timing = new Timing();
  const links = new Map<number, Timing>();
  if (idSlots.length === 0) links.set(0, timing);
  function survey(rows: Float64Array): void {
    for (let at = 0; at < rows.length; at += stream.width) {
      timing.add(rows[at]);
      if (idSlots.length === 0) continue;
      let link = 0;
      for (let id = 0; id < idSlots.length; id++) link = link * MAX_IDS + (rows[at + idSlots[id]] || 0);
      if (!links.has(link) && links.size < MAX_IDS) links.set(link, new Timing());
      links.get(link)?.add(rows[at]);
    }
  }
  let kept: Batch[] | undefined = [];
  let numbers = 0;
  for await (const { rows, progress } of stream.batches()) {
    survey(rows);
    if ((numbers += rows.length) > MAX_KEPT_NUMBERS) kept = undefined;
    kept?.push({ rows: rows.slice(), progress });
  }
  // After a restart of the clock, or in a second flight, each link's own stamps go back too.
  const isGrouped = timing.hasRestarted && ![...links.values()].some((link) => link.hasRestarted);
  const isMixed = isShuffled(timing) && [...links.values()].some(isShuffled);
  const isReversed = isNewestFirst(timing);
  return { count: timing.report.count, isReversed, needsSorting: isReversed || isGrouped || isMixed, kept };
}

async function* keptBatches(kept: Batch[]): AsyncGenerator<Batch> {
  const out = new RowBuffer();
  for (const { rows, progress } of kept) {
    // As a read of the file would, the pause lets signals and timers through.
    if (typeof setImmediate === "function") await new Promise(setImmediate);
    // A reader may change what it is given.
    out.append(rows);
    yield { rows: out.take(), progress };
  }
}

async function* sortedBatches(
  batches: AsyncIterable<Batch>,
  width: number,
  isReversed: boolean,
): AsyncGenerator<Batch> {
  const [all, out] = [new RowBuffer(), new RowBuffer()];
  for await (const { rows } of batches) all.append(rows);
  const { values } = all;
  const starts = Uint32Array.from({ length: all.length / width }, (_, row) => row * width);
  const timeAt = (at: number): number => (Number.isNaN(values[at]) ? Infinity : values[at]);
  starts.sort((a, b) => timeAt(a) - timeAt(b) || (isReversed ? b - a : a - b));
  for (let first = 0; first < starts.length; first += BATCH_ROWS) {
    for (const at of starts.subarray(first, first + BATCH_ROWS)) out.append(values.subarray(at, at + width));
    yield { rows: out.take(), progress: Math.min(1, (first + BATCH_ROWS) / starts.length) };
  }
}

/** The stream is read through once beforehand. It is held whole only if it is small, or must be sorted. */
export function inOrder(stream: SampleStream, idSlots: number[]): SampleStream {
  let order: Awaited<ReturnType<typeof surveyOrder>> | undefined;
  async function* batches(): AsyncGenerator<Batch> {
    order ??= await surveyOrder(stream, idSlots);
    if (order.needsSorting && order.count > MAX_HELD_ROWS) {
      throw new InputError(
        `${stream.name}: the rows are out of order, and over the limit of ${MAX_HELD_ROWS} for sorting. Sort them by time, oldest first`,
      );
    }
    const asWritten = order.kept ? keptBatches(order.kept) : stream.batches();
    yield* order.needsSorting ? sortedBatches(asWritten, stream.width, order.isReversed) : asWritten;
  }
  return { ...stream, batches };
}
