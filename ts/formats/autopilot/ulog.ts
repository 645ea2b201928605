// PX4's ULog. The library parses definitions and messages. The records are framed here, as its own reader holds an
// index of the whole file in memory and stops at damage.
import { fieldSize, type MessageDefinition, parseMessage, parseMessageDefinition } from "@foxglove/ulog";
import { InputError } from "../../errors";
import { textOf, uint32, uint64 } from "../ros/bytes";
import { pathsOf } from "../ros/decoder";
import type { Recording } from "../ros/types";
import { type ByteSource, readBytes, type Warn } from "../source";
import { type Framer, type OnRecord, openLog, type RecordType, viewOf } from "./log";
import { PX4 } from "./messages";

const HEADER_BYTES = 16;
const RECORD_HEADER_BYTES = 3;
const MAX_RECORD_BYTES = 0xffff;
const [FLAGS, FORMAT, SUBSCRIPTION, DATA] = [..."BFAD"].map((letter) => letter.charCodeAt(0));
const SYNC = [8, 0, 0x53, 0x2f, 0x73, 0x13, 0x20, 0x25, 0x0c, 0xbb, 0x12];
const HAS_APPENDED_DATA = 1;

interface Subscription {
  type: RecordType;
  instance: number;
  stampAt: number;
  /** Padding at the end may be left out. */
  leastBytes: number;
  mostBytes: number;
}

/** Throws where the definition is damaged. */
function subscribe(name: string, instance: number, definitions: Map<string, MessageDefinition>): Subscription {
  const definition = definitions.get(name);
  if (!definition) throw new Error("no such definition");
  const paths = pathsOf(definition, ({ fields }) =>
    fields
      .filter((field) => !field.name.startsWith("_"))
      .map(({ name, type, arrayLength }) => ({
        name,
        isArray: arrayLength !== undefined && type !== "char",
        node: definitions.get(type),
      })),
  );
  let [stampAt, leastBytes, mostBytes] = [-1, 0, 0];
  for (const field of definition.fields) {
    if (field.name === "timestamp" && field.type === "uint64_t" && !field.arrayLength) stampAt = mostBytes;
    mostBytes += fieldSize(field, definitions) * (field.arrayLength ?? 1);
    if (!field.name.startsWith("_")) leastBytes = mostBytes;
  }
  if (stampAt < 0 || !(mostBytes <= MAX_RECORD_BYTES)) throw new Error("no stamp, or too long");
  const type: RecordType = {
    name,
    definition: definition.format,
    paths,
    decode: (data) => parseMessage(definition, definitions, viewOf(data)),
  };
  return { type, instance, stampAt, leastBytes, mostBytes };
}

function framer(onRecord: OnRecord): Framer {
  const definitions = new Map<string, MessageDefinition>();
  /** Null for one that cannot be decoded. */
  const subscriptions = new Map<number, Subscription | null>();
  let isLost = false;

  /** Whether it is sound. */
  function take(kind: number, body: Uint8Array): boolean {
    if (kind === FORMAT) {
      const definition = parseMessageDefinition(textOf(body));
      if (definition) definitions.set(definition.name, definition);
    } else if (kind === SUBSCRIPTION) {
      const id = body[1] | (body[2] << 8);
      try {
        subscriptions.set(id, subscribe(textOf(body.subarray(3)), body[0], definitions));
      } catch {
        subscriptions.set(id, null);
      }
    } else if (kind === DATA) {
      const [own, data] = [subscriptions.get(body[0] | (body[1] << 8)), body.subarray(2)];
      if (!own) return own === null;
      if (data.length < own.leastBytes || data.length > own.mostBytes) return false;
      onRecord(own.type, own.instance, uint64(data, own.stampAt) / 1e6, data);
    }
    return true;
  }

  return (bytes, at) => {
    if (at + RECORD_HEADER_BYTES > bytes.length) return 0;
    const [length, kind] = [RECORD_HEADER_BYTES + (bytes[at] | (bytes[at + 1] << 8)), bytes[at + 2]];
    // Past damage, only a sync record or data of a known id and length shows where a record starts.
    const own = isLost && kind === DATA ? subscriptions.get(bytes[at + 3] | (bytes[at + 4] << 8)) : undefined;
    const isKnown = own && length - 5 >= own.leastBytes && length - 5 <= own.mostBytes;
    const isLetter = kind >= 0x41 && kind <= 0x5a;
    if (isLost ? isKnown || SYNC.every((byte, index) => bytes[at + index] === byte) : isLetter) {
      if (at + length > bytes.length) return 0;
      isLost = !take(kind, bytes.subarray(at + RECORD_HEADER_BYTES, at + length));
    } else isLost = true;
    return isLost ? -1 : length;
  };
}

export async function openUlog(source: ByteSource, warn: Warn): Promise<Recording> {
  // Its flags are a record of 8 bytes that may be ignored, 8 that may not, and the offsets of appended data.
  const flags = await readBytes(source, HEADER_BYTES, RECORD_HEADER_BYTES + 24);
  let end = source.size;
  if (flags[2] === FLAGS && flags.length === RECORD_HEADER_BYTES + 24) {
    if ((uint32(flags, 11) & ~HAS_APPENDED_DATA) !== 0 || uint32(flags, 15) !== 0) {
      throw new InputError(`${source.name}: uses a newer ULog feature, or is damaged. Export it with "ulog2csv"`);
    }
    // What PX4 appends is a crash dump.
    if (flags[11] & HAS_APPENDED_DATA) end = Math.min(end, uint64(flags, 19) || end);
  }
  return openLog(source, { encoding: "ulog", autopilot: PX4, start: HEADER_BYTES, end, framer }, warn);
}
