// What the three containers share: buffered reading, and the words for a damaged file.
import { InputError } from "../../errors";
import { KIB, MAX_CHUNK_BYTES, MAX_TOPICS, sizeText } from "../limits";
import { readBytes, type ByteSource } from "../source";
import { printable } from "../wording";

const BLOCK_BYTES = 64 * KIB;

/** Serves small reads from a block. What it gives stays valid. */
export class BlockReader {
  private block: Uint8Array = new Uint8Array(0);
  private start = 0;

  constructor(readonly source: ByteSource) {}

  /** Fewer bytes than asked for only at the end of the file. */
  async read(offset: number, length: number): Promise<Uint8Array> {
    checkSize(this.source.name, length);
    if (offset < this.start || offset + length > this.start + this.block.length) {
      this.block = await readBytes(this.source, offset, Math.max(length, BLOCK_BYTES));
      this.start = offset;
    }
    return this.block.subarray(offset - this.start, offset - this.start + length);
  }
}

export function checkSize(name: string, bytes: number): void {
  if (bytes <= MAX_CHUNK_BYTES) return;
  throw new InputError(
    `${name}: has a chunk over the limit of ${sizeText(MAX_CHUNK_BYTES)}. If it is not damaged, write it again with smaller chunks`,
  );
}

export function checkTopicCount(name: string, count: number): void {
  if (count > MAX_TOPICS) throw new InputError(`${name}: is over the limit of ${MAX_TOPICS} topics. Filter it first`);
}

/** Little-endian. Throws a RangeError past the end. */
export function uint32(bytes: Uint8Array, at: number): number {
  if (at < 0 || at + 4 > bytes.length) throw new RangeError("a record ends too soon");
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

export const uint64 = (bytes: Uint8Array, at: number): number => uint32(bytes, at) + 2 ** 32 * uint32(bytes, at + 4);

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

const utf8 = new TextDecoder();
export const textOf = (bytes: Uint8Array): string => utf8.decode(bytes);

export const secondsOf = (nanoseconds: bigint): number =>
  Number(nanoseconds / 1_000_000_000n) + Number(nanoseconds % 1_000_000_000n) / 1e9;

/** ROS 2 writes "sensor_msgs/msg/Imu". */
export const plainType = (type: string): string => type.replace("/msg/", "/");

export function reasonOf(error: unknown): string {
  const message = error instanceof Object && "message" in error ? String(error.message) : String(error);
  return printable(message.split("\n")[0].slice(0, 120));
}

/** A parser that meets damage throws whatever it throws. The user needs the place and the cure. */
export function damaged(name: string, offset: number, error: unknown, repair: string): InputError {
  if (error instanceof InputError) return error;
  const message = `${name}: is damaged near byte ${offset} (${reasonOf(error)}). Copy it again, or repair it with "${repair}"`;
  return new InputError(message, { cause: error });
}

export const cutOff = (name: string): string =>
  `${name}: the recording was cut off before it was closed, and is read as far as it goes`;
