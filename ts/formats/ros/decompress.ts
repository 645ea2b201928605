// Each codec is loaded when a chunk first needs it, and none may write past the size that was declared.
import { InputError } from "../../errors";
import { MAX_CHUNK_BYTES, MAX_MESSAGE_BYTES } from "../limits";
import { quoted } from "../wording";
import { checkSize, uint32 } from "./bytes";
import type { Recording } from "./types";
import { trailingZeros } from "./zeros";

/** Counts in `length` what it has written to `bytes`, so that a failure leaves the whole blocks before it. */
type Codec = (input: Uint8Array, output: { bytes: Uint8Array; length: number }) => void;

/** With `partial`, gives what can be saved of data that is cut short, and `size` is only an upper bound. */
export type Decompress = (input: Uint8Array, size: number, partial?: boolean) => Uint8Array;

const LZ4_MAGIC = 0x184d2204;
const ZSTD_MAGIC = 0xfd2fb528;
/** A zstd frame with this flag has its content's size for a window. */
const SINGLE_SEGMENT = 0x20;
const TOO_LONG = "a chunk is longer than it says";

/** The length of the whole sequences that an LZ4 block begins with, where its end is lost. */
function wholeSequences(block: Uint8Array): number {
  const end = block.length - trailingZeros(block);
  let [at, whole] = [0, 0];
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more; more = block[at++] === 255) length += block[at] ?? 0;
    return length;
  };
  while (at <= end) {
    whole = at;
    const token = block[at++];
    const literals = lengthFrom(token >> 4);
    at += literals + 2;
    lengthFrom(token & 15);
  }
  return whole;
}

/** The library's own frame reader misplaces block checksums and trusts every length, so only its blocks are used. */
async function lz4(): Promise<Codec> {
  const { default: library } = await import("lz4js");
  return (input, output) => {
    if (uint32(input, 0) !== LZ4_MAGIC) throw new Error("not an LZ4 frame");
    const flags = input[4];
    const checksumBytes = flags & 0x10 ? 4 : 0;
    let at = 7 + (flags & 0x08 ? 8 : 0) + (flags & 0x01 ? 4 : 0);
    for (let word = uint32(input, at); word !== 0; word = uint32(input, at)) {
      const length = word & 0x7fffffff;
      const block = input.subarray(at + 4, at + 4 + length);
      if (length > 4 << 20) throw new Error("an LZ4 block is too long");
      const [isStored, isCut] = [word !== length, block.length < length];
      if (isStored) output.bytes.set(block, output.length);
      const end = isStored
        ? output.length + block.length
        : library.decompressBlock(block, output.bytes, 0, isCut ? wholeSequences(block) : length, output.length);
      if (!(end <= output.bytes.length)) throw new Error(TOO_LONG);
      output.length = end;
      if (isCut) throw new Error("an LZ4 block ends too soon");
      at += 4 + length + checksumBytes;
    }
  };
}

/** The memory that a frame asks the decoder to set aside. */
function zstdWindow(input: Uint8Array): number {
  const flags = input[4];
  if (!(flags & SINGLE_SEGMENT)) return 2 ** (10 + (input[5] >> 3)) * (1 + (input[5] & 7) / 8);
  const at = 5 + [0, 1, 2, 4][flags & 3];
  // A size of two bytes counts from 256.
  const base = flags >> 6 === 1 ? 256 : 0;
  return base + input.subarray(at, at + 2 ** (flags >> 6)).reduceRight((size, byte) => 256 * size + byte, 0);
}

async function zstd(): Promise<Codec> {
  const { Decompress } = await import("fzstd");
  return (input, output) => {
    if (uint32(input, 0) !== ZSTD_MAGIC || zstdWindow(input) > MAX_CHUNK_BYTES)
      throw new Error("not a usable zstd frame");
    new Decompress((block) => {
      if (output.length + block.length > output.bytes.length) throw new Error(TOO_LONG);
      output.bytes.set(block, output.length);
      output.length += block.length;
    }).push(input, true);
  };
}

async function bz2(): Promise<Codec> {
  const { default: library } = await import("unbzip2-stream/lib/bzip2.js");
  return (input, output) => {
    const bits = library.array(input);
    const work = new Int32Array(100_000 * library.header(bits));
    let length = 0;
    const write = (byte: number): void => {
      if (length === output.bytes.length) throw new Error(TOO_LONG);
      output.bytes[length++] = byte;
    };
    try {
      for (let checksum: number | null = 0; checksum !== null; output.length = length) {
        checksum = library.decompress(bits, write, work, work.length, checksum);
      }
    } catch (error) {
      // The library's messages are jokes.
      throw new Error("bz2 data does not decode", { cause: error });
    }
  };
}

const CODECS = new Map([
  ["lz4", lz4],
  ["zstd", zstd],
  ["bz2", bz2],
]);

export async function decompressor(name: string, compression: string): Promise<Decompress> {
  if (compression === "" || compression === "none") return (input) => input;
  const codec = await CODECS.get(compression)?.();
  if (!codec) {
    throw new InputError(
      `${name}: its compression, ${quoted(compression)}, is unknown. Convert it to lz4, zstd, bz2 or none`,
    );
  }
  return (input, size, partial = false) => {
    checkSize(name, size);
    const output = { bytes: new Uint8Array(size), length: 0 };
    try {
      codec(input, output);
      if (output.length !== size) throw new Error("a chunk is shorter than it says");
    } catch (error) {
      if (!partial) throw error;
    }
    return output.bytes.subarray(0, output.length);
  };
}

/** A ROS 2 recorder may compress each message on its own. Only `metadata.yaml` says so, but no CDR begins as zstd does. */
export function withMessagesUnpacked(recording: Recording): Recording {
  async function* read(names?: ReadonlySet<string>) {
    let unpack: Decompress | undefined;
    for await (const batch of recording.read(names)) {
      for (const message of batch.messages) {
        const { data, topic } = message;
        if (topic.encoding === "ros1" || data.length <= 4 || uint32(data, 0) !== ZSTD_MAGIC) continue;
        unpack ??= await decompressor(recording.name, "zstd");
        const size = data[4] & SINGLE_SEGMENT ? zstdWindow(data) : 256 * data.length;
        message.data = unpack(data, Math.min(MAX_MESSAGE_BYTES, size), true).slice();
      }
      yield batch;
    }
  }
  return { ...recording, read };
}
