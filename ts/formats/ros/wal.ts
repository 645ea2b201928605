// SQLite's write-ahead log, by sqlite.org/fileformat2.html. It holds the newest pages of a file that was not closed.
import type { ByteSource, Warn } from "../source";
import { BlockReader, viewOf } from "./bytes";

const HEADER_BYTES = 32;
const FRAME_HEADER_BYTES = 24;
/** Its lowest bit is set where the checksums are of big-endian words. */
const MAGIC = 0x377f0682;

interface Log {
  pageBytes: number;
  /** Of the database, at the last commit. */
  pageCount: number;
  /** Where the newest copy of each page is in the log. */
  offsets: Map<number, number>;
}

/** Up to the last commit whose frames are all sound. Undefined where the header is not. */
async function readLog(log: ByteSource): Promise<Log | undefined> {
  const reader = new BlockReader(log);
  const header = viewOf(await reader.read(0, HEADER_BYTES));
  if (header.byteLength < HEADER_BYTES || header.getUint32(0) >>> 1 !== MAGIC >>> 1) return undefined;
  const [isLittle, pageBytes] = [header.getUint32(0) === MAGIC, header.getUint32(8)];
  let [first, second] = [0, 0];
  const sum = (view: DataView, from: number, to: number): void => {
    for (let at = from; at < to; at += 8) {
      first = (first + view.getUint32(at, isLittle) + second) >>> 0;
      second = (second + view.getUint32(at + 4, isLittle) + first) >>> 0;
    }
  };
  const isSumAt = (view: DataView, at: number): boolean =>
    view.getUint32(at) === first && view.getUint32(at + 4) === second;
  sum(header, 0, 24);
  if (!isSumAt(header, 24) || pageBytes < 512 || pageBytes > 65536 || pageBytes % 512 !== 0) return undefined;

  const result: Log = { pageBytes, pageCount: 0, offsets: new Map() };
  const pending = new Map<number, number>();
  const frameBytes = FRAME_HEADER_BYTES + pageBytes;
  for (let at = HEADER_BYTES; at + frameBytes <= log.size; at += frameBytes) {
    const frame = viewOf(await reader.read(at, frameBytes));
    // A log is written over from its start, so frames with an earlier salt may follow.
    if (frame.byteLength < frameBytes || frame.getBigUint64(8) !== header.getBigUint64(16)) break;
    sum(frame, 0, 8);
    sum(frame, FRAME_HEADER_BYTES, frameBytes);
    if (!isSumAt(frame, 16)) break;
    pending.set(frame.getUint32(0), at + FRAME_HEADER_BYTES);
    if (frame.getUint32(4) === 0) continue;
    result.pageCount = frame.getUint32(4);
    for (const [page, offset] of pending) result.offsets.set(page, offset);
    pending.clear();
  }
  return result;
}

/** The database as SQLite would see it. Neither file is changed. */
export async function withLog(database: ByteSource, log: ByteSource, warn: Warn): Promise<ByteSource> {
  const found = await readLog(log);
  if (!found) warn(`${log.name}: is damaged, and is left out. The newest messages may be missing`);
  if (!found?.pageCount) return database;
  const { pageBytes, pageCount, offsets } = found;
  const size = Math.min(pageCount * pageBytes, database.size + log.size);
  return {
    name: database.name,
    size,
    async readInto(whole, offset) {
      const target = whole.subarray(0, Math.max(0, size - offset));
      target.fill(0, offset < database.size ? await database.readInto(target, offset) : 0);
      for (let at = 0; at < target.length;) {
        const within = (offset + at) % pageBytes;
        const newer = offsets.get(Math.floor((offset + at) / pageBytes) + 1);
        const end = at + pageBytes - within;
        if (newer !== undefined) await log.readInto(target.subarray(at, end), newer + within);
        at = end;
      }
      return target.length;
    },
  };
}
