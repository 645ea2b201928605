// Text in any common encoding, as UTF-8 bytes.
import { InputError } from "../errors";
import { KIB, MAX_LINE_BYTES, sizeText } from "./limits";
import { readBytes, type ByteSource } from "./source";

export const LF = 10;
export const CR = 13;
const CHUNK_BYTES = 128 * KIB;

const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/** What is not UTF-8 is taken for the Windows code page, in which a spreadsheet saves µ, ² and °. */
export function decode(bytes: Uint8Array): string {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

function utf16Of(head: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  const [a, b, c, d] = head;
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return "utf-16be";
  return undefined;
}

export async function readText(source: ByteSource, maxBytes: number): Promise<string> {
  if (source.size > maxBytes) {
    throw new InputError(`${source.name}: is over the limit of ${sizeText(maxBytes)}. Check that it is the right file`);
  }
  const bytes = await readBytes(source, 0, source.size);
  const utf16 = utf16Of(bytes);
  return utf16 ? new TextDecoder(utf16).decode(bytes) : decode(bytes);
}

export interface LineChunk {
  /** Whole lines, each with its ending. Valid until the next chunk is asked for. */
  bytes: Uint8Array;
  /** This chunk is the file's last line alone, and its ending was added here. */
  unfinished: boolean;
  /** From 0 to 1. */
  progress: number;
  /** Where the lines were made from a file's, the number of the line that each came from. */
  lineNumbers?: number[];
}

export function lineTooLong(place: string): InputError {
  return new InputError(
    `${place}: a line is over the limit of ${sizeText(MAX_LINE_BYTES)}. Check that the file is a text table, one row a line`,
  );
}

/** Just past the last line ending. A CR at the very end waits, as its LF may be in the next chunk. */
function endOfLines(bytes: Uint8Array, length: number): number {
  let end = bytes[length - 1] === CR ? length - 1 : length;
  while (end > 0 && bytes[end - 1] !== LF && bytes[end - 1] !== CR) end--;
  return end;
}

export async function* lineChunks(source: ByteSource): AsyncGenerator<LineChunk> {
  const head = await readBytes(source, 0, 4);
  const utf16 = utf16Of(head);
  const decoder = utf16 && new TextDecoder(utf16);
  // UTF-16 grows by at most half on its way to UTF-8.
  const buffer = new Uint8Array(MAX_LINE_BYTES + 2 * CHUNK_BYTES);
  let offset = head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf ? 3 : 0;
  let held = 0;
  while (offset < source.size) {
    const space = buffer.subarray(held, held + CHUNK_BYTES);
    let length = await source.readInto(space, offset);
    if (length === 0) break;
    offset += length;
    if (decoder) {
      const text = decoder.decode(space.subarray(0, length), { stream: true });
      length = new TextEncoder().encodeInto(text, buffer.subarray(held)).written;
    }
    held += length;
    const end = endOfLines(buffer, held);
    if (end > 0) yield { bytes: buffer.subarray(0, end), unfinished: false, progress: offset / source.size };
    buffer.copyWithin(0, end, held);
    held -= end;
    // A power loss can leave a long tail of zeros.
    while (held > 0 && buffer[held - 1] === 0) held--;
    if (held > MAX_LINE_BYTES) throw lineTooLong(source.name);
  }
  if (held === 0) return;
  buffer[held] = LF;
  yield { bytes: buffer.subarray(0, held + 1), unfinished: buffer[held - 1] !== CR, progress: 1 };
}
