// MAVLink's framing. It writes version 2, and reads both, as an autopilot may speak 1 until it hears 2.
import type { Message } from "./messages";

const [MAGIC_1, MAGIC_2] = [0xfe, 0xfd];
const [HEADER_1, HEADER_2, CHECKSUM, SIGNATURE] = [6, 10, 2, 13];
const SIGNED = 1;
const LONGEST_FRAME = HEADER_2 + 255 + CHECKSUM + SIGNATURE;

export interface Sender {
  system: number;
  component: number;
}

export interface Frame extends Sender {
  message: Message;
  payload: Buffer;
}

/** CRC-16/MCRF4XX of all but the magic byte, and then of the message's seed. */
function checksum(bytes: Buffer, start: number, end: number, crcExtra: number): number {
  let crc = 0xffff;
  for (let at = start + 1; at <= end; at++) {
    crc ^= at < end ? bytes[at] : crcExtra;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0x8408 : 0);
  }
  return crc;
}

export function writeFrame({ message, payload, system, component }: Frame, sequence: number): Buffer {
  let { length } = payload;
  while (length > 1 && payload[length - 1] === 0) length--;
  const bytes = Buffer.alloc(HEADER_2 + length + CHECKSUM);
  bytes.set([MAGIC_2, length, 0, 0, sequence, system, component]);
  bytes.writeUIntLE(message.id, 7, 3);
  payload.copy(bytes, HEADER_2, 0, length);
  bytes.writeUInt16LE(checksum(bytes, 0, HEADER_2 + length, message.crcExtra), HEADER_2 + length);
  return bytes;
}

const isMagic = (byte: number): boolean => byte === MAGIC_1 || byte === MAGIC_2;

/** Where a frame that starts at `at` would end. Infinity if too little of it is there to say. */
function endOf(bytes: Buffer, at: number): number {
  if (at + 2 >= bytes.length) return Infinity;
  const rest = bytes[at] === MAGIC_1 ? HEADER_1 : HEADER_2 + (bytes[at + 2] & SIGNED ? SIGNATURE : 0);
  return at + rest + bytes[at + 1] + CHECKSUM;
}

function isWholeFrames(bytes: Buffer): boolean {
  let at = 0;
  while (at < bytes.length && isMagic(bytes[at])) at = endOf(bytes, at);
  return at === bytes.length;
}

export class FrameReader {
  private readonly messages: Map<number, Message>;
  /** A bridge from a serial port cuts its datagrams anywhere, so the start of a frame waits for its end. */
  private held: Buffer = Buffer.alloc(0);
  /** How much of a stream of bytes has been read. Undefined for datagrams. */
  private streamed: number | undefined;

  constructor(messages: Message[]) {
    this.messages = new Map(messages.map((message) => [message.id, message]));
  }

  /** From now on the bytes are a new stream's, whose cuts mean nothing. */
  beginStream(): void {
    [this.held, this.streamed] = [Buffer.alloc(0), 0];
  }

  /** The frames of the known messages, and whether any bytes were not a sound frame. */
  read(datagram: Buffer): { frames: Frame[]; isDamaged: boolean } {
    if (datagram.length === 0) return { frames: [], isDamaged: false };
    // Sound frames must not wait behind a scrap that claims to be a long one.
    const isJoined = this.held.length > 0 && (this.streamed !== undefined || !isWholeFrames(datagram));
    let isDamaged = this.held.length > 0 && !isJoined;
    const bytes = isJoined ? Buffer.concat([this.held, datagram]) : datagram;
    const frames: Frame[] = [];
    let at = 0;
    while (at < bytes.length) {
      const end = isMagic(bytes[at]) ? endOf(bytes, at) : at;
      if (end > bytes.length) break;
      const frame = end > at && this.frameAt(bytes, at, end);
      if (typeof frame === "object") frames.push(frame);
      // A port opens in the middle of a frame.
      isDamaged ||= !frame && (this.streamed ?? Infinity) + at >= LONGEST_FRAME;
      at = frame ? end : at + 1;
    }
    this.held = bytes.subarray(at);
    if (this.streamed !== undefined) this.streamed += at;
    return { frames, isDamaged };
  }

  /** For a message that is not known, and so cannot be checked: whether another frame or the end follows it. */
  private frameAt(bytes: Buffer, at: number, end: number): Frame | boolean {
    const isFirstVersion = bytes[at] === MAGIC_1;
    if (!isFirstVersion && bytes[at + 2] & ~SIGNED) return false;
    const [senderAt, start] = isFirstVersion ? [at + 3, at + HEADER_1] : [at + 5, at + HEADER_2];
    const message = this.messages.get(bytes.readUIntLE(senderAt + 2, isFirstVersion ? 1 : 3));
    if (!message) return end === bytes.length || isMagic(bytes[end]);
    const stop = start + bytes[at + 1];
    if (bytes.readUInt16LE(stop) !== checksum(bytes, at, stop, message.crcExtra)) return false;
    return { message, payload: bytes.subarray(start, stop), system: bytes[senderAt], component: bytes[senderAt + 1] };
  }
}
