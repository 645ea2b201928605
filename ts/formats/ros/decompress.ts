// Each codec is loaded when a chunk first needs it, and none may write past the size that was declared.
import { InputError } from "../../errors";
import { MAX_CHUNK_BYTES } from "../limits";
import { quoted } from "../wording";
import { checkSize, uint32 } from "./bytes";

/** Counts in `length` what it has written to `bytes`, so that a failure leaves the whole blocks before it. */
type Codec = (input: Uint8Array, output: { bytes: Uint8Array; length: number }) => void;

/** With `partial`, gives what can be saved of data that is cut short, and `size` is only an upper bound. */
export type Decompress = (input: Uint8Array, size: number, partial?: boolean) => Uint8Array;

const LZ4_MAGIC = 0x184d2204;
export const ZSTD_MAGIC = 0xfd2fb528;
const TOO_LONG = "a chunk is longer than it says";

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
      if (block.length < length || length > 4 << 20) throw new Error("an LZ4 block ends too soon");
      const isStored = word !== length;
      if (isStored) output.bytes.set(block, output.length);
      const end = isStored
        ? output.length + length
        : library.decompressBlock(block, output.bytes, 0, length, output.length);
      if (!(end <= output.bytes.length)) throw new Error(TOO_LONG);
      output.length = end;
      at += 4 + length + checksumBytes;
    }
  };
}

/** The memory that a frame asks the decoder to set aside. */
function zstdWindow(input: Uint8Array): number {
  const flags = input[4];
  if (!(flags & 0x20)) return 2 ** (10 + (input[5] >> 3)) * (1 + (input[5] & 7) / 8);
  const at = 5 + [0, 1, 2, 4][flags & 3];
  return input.subarray(at, at + 2 ** (flags >> 6)).reduceRight((size, byte) => 256 * size + byte, 0);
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
