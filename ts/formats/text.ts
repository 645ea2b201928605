// Text as its byte-order mark says, or else as UTF-8, and its lines as UTF-8 bytes.
import { getBOMEncoding, legacyHookDecode, TextDecoder } from "@exodus/bytes/encoding-lite.js";
import { InputError } from "../errors";
import { KIB, MAX_LINE_BYTES, sizeText } from "./limits";
import { type ByteSource, readBytes } from "./source";

export const LF = 10;
export const CR = 13;
const CHUNK_BYTES = 128 * KIB;

/** A NUL beside each character is padding. One that stands alone, or a run, is damage, and stays to spoil its row. */
const PADDING = /\0(?:(?<=\0[^\0]\0)|(?=[^\0]\0))/g;

/** A byte that is no character becomes U+FFFD. */
export const decode = (bytes: Uint8Array): string => legacyHookDecode(bytes, "utf-8");

export async function readText(source: ByteSource, maxBytes: number): Promise<string> {
  if (source.size > maxBytes) {
    throw new InputError(`${source.name}: is over the limit of ${sizeText(maxBytes)}. Check that it is the right file`);
  }
  return decode(await readBytes(source, 0, source.size)).replace(PADDING, "");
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

/** Whether the first bytes are all from 1 to 127, so that to decode them would change nothing. Four are taken at once. */
function isPlain(bytes: Uint8Array, length: number): boolean {
  const words = new Int32Array(bytes.buffer, 0, length >> 2);
  let bits = 0;
  for (let at = 0; at < words.length; at++) bits |= words[at] | (words[at] - 0x01010101);
  return (bits & 0x80808080) === 0 && bytes.subarray(4 * words.length, length).every((byte) => byte > 0 && byte < 128);
}

export async function* lineChunks(source: ByteSource): AsyncGenerator<LineChunk> {
  const encoding = getBOMEncoding(await readBytes(source, 0, 3)) ?? "utf-8";
  const decoder = new TextDecoder(encoding);
  const raw = new Uint8Array(CHUNK_BYTES);
  // A byte grows to three at the most, and a few may wait in the decoder.
  const buffer = new Uint8Array(MAX_LINE_BYTES + 4 * CHUNK_BYTES);
  let [offset, held] = [0, 0];
  let isDecoderEmpty = true;
  while (offset < source.size) {
    const length = await source.readInto(raw, offset);
    if (length === 0) break;
    offset += length;
    if (encoding === "utf-8" && isDecoderEmpty && isPlain(raw, length)) {
      buffer.set(raw.subarray(0, length), held);
      held += length;
    } else {
      const text = decoder.decode(raw.subarray(0, length), { stream: offset < source.size }).replace(PADDING, "");
      held += new TextEncoder().encodeInto(text, buffer.subarray(held)).written;
      isDecoderEmpty = raw[length - 1] < 128;
    }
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
