// ROS 1 bags, format 2.0. The records are walked in order, so a bag with no index reads like any other.
import { InputError } from "../../errors";
import { MIB } from "../limits";
import type { ByteSource, Warn } from "../source";
import { BlockReader, checkTopicCount, cutOff, damaged, textOf, uint32, uint64 } from "./bytes";
import { decompressor } from "./decompress";
import type { Message, MessageBatch, Recording, Topic } from "./types";
import { SOUND_ZEROS } from "./zeros";

const MAGIC_BYTES = 13;
const OP = { message: 2, bagHeader: 3, chunk: 5, chunkInfo: 6, connection: 7 };
const REPAIR = "rosbag reindex";
/** A chunk that was never closed has no size written. Recorders close one at under 1 MiB. */
const OPEN_CHUNK_BYTES = 32 * MIB;
const LOOSE_MESSAGES = 1024;

/** The value of one of a header's `name=value` fields. */
function optionalField(header: Uint8Array, name: string): Uint8Array | undefined {
  for (let at = 0; at < header.length;) {
    const start = at + 4;
    at = start + uint32(header, at);
    let same = 0;
    while (same < name.length && header[start + same] === name.charCodeAt(same)) same++;
    if (same === name.length && header[start + same] === 61) return header.subarray(start + same + 1, at);
  }
  return undefined;
}

function field(header: Uint8Array, name: string): Uint8Array {
  const value = optionalField(header, name);
  if (!value) throw new Error(`a record has no ${name}`);
  return value;
}

interface Entry {
  op: number;
  header: Uint8Array;
  dataAt: number;
  end: number;
}

async function entryAt(reader: BlockReader, offset: number): Promise<Entry> {
  const headerLength = uint32(await reader.read(offset, 4), 0);
  if (headerLength > MIB) throw new Error("a record's header is too long");
  const bytes = await reader.read(offset + 4, headerLength + 4);
  const header = bytes.subarray(0, headerLength);
  const dataAt = offset + 8 + headerLength;
  return { op: field(header, "op")[0], header, dataAt, end: dataAt + uint32(bytes, headerLength) };
}

class Bag {
  readonly topics = new Map<number, Topic>();
  /** The connections in each chunk, by its offset. Undefined for a bag with no index. */
  private chunks: Map<number, number[]> | undefined;
  private first = 0;
  private end: number;

  constructor(private readonly source: ByteSource) {
    this.end = source.size;
  }

  /** False where the index is missing or broken. */
  async readIndex(): Promise<boolean> {
    const reader = new BlockReader(this.source);
    const { op, header, end } = await entryAt(reader, MAGIC_BYTES);
    if (op !== OP.bagHeader || optionalField(header, "encryptor"))
      throw new Error("its header is encrypted or missing");
    this.first = end;
    const indexAt = uint64(field(header, "index_pos"), 0);
    const count = uint32(field(header, "conn_count"), 0) + uint32(field(header, "chunk_count"), 0);
    if (indexAt < end || indexAt > this.source.size) return end === this.source.size && count === 0;
    const chunks = new Map<number, number[]>();
    try {
      for (let done = 0, offset = indexAt; done < count; done++) {
        const entry = await entryAt(reader, offset);
        if (entry.end > this.source.size) return false;
        const data = await reader.read(entry.dataAt, entry.end - entry.dataAt);
        if (entry.op === OP.connection) this.connect(entry.header, data);
        else if (entry.op !== OP.chunkInfo) return false;
        else {
          const connections = Array.from({ length: data.length >> 3 }, (_, index) => uint32(data, 8 * index));
          chunks.set(uint64(field(entry.header, "chunk_pos"), 0), connections);
        }
        offset = entry.end;
      }
    } catch {
      return false;
    }
    [this.chunks, this.end] = [chunks, indexAt];
    return true;
  }

  async *read(names?: ReadonlySet<string>): AsyncGenerator<MessageBatch> {
    const reader = new BlockReader(this.source);
    const isWanted = (id: number): boolean => !names || names.has(this.topics.get(id)?.name ?? "");
    let messages: Message[] = [];
    const take = (header: Uint8Array, data: Uint8Array): void => {
      const op = field(header, "op")[0];
      if (op === OP.connection) this.connect(header, data);
      if (op !== OP.message) return;
      const id = uint32(field(header, "conn"), 0);
      const topic = this.topics.get(id);
      if (!topic || !isWanted(id)) return;
      const time = field(header, "time");
      messages.push({ topic, receipt: uint32(time, 0) + uint32(time, 4) / 1e9, data });
    };
    for (let offset = this.first; offset < this.end;) {
      let entry: Entry;
      try {
        entry = await entryAt(reader, offset);
      } catch (error) {
        // After a power loss the file ends anywhere, perhaps in zeros.
        if (!this.chunks) break;
        throw damaged(this.source.name, offset, error, REPAIR);
      }
      try {
        if (entry.end > this.end && this.chunks) throw new Error("a record runs into the index");
        if (entry.op === OP.chunk) {
          if (this.chunks?.get(offset)?.some(isWanted) ?? true) await this.readChunk(reader, entry, take);
        } else if (entry.end <= this.end && (entry.op === OP.connection || entry.op === OP.message)) {
          take(entry.header, await reader.read(entry.dataAt, entry.end - entry.dataAt));
        }
      } catch (error) {
        if (!this.chunks && entry.end + SOUND_ZEROS >= this.end && !(error instanceof InputError)) break;
        throw damaged(this.source.name, offset, error, REPAIR);
      }
      offset = entry.end;
      if (entry.op !== OP.chunk && messages.length < LOOSE_MESSAGES) continue;
      yield { messages, progress: Math.min(1, offset / this.end) };
      messages = [];
    }
    yield { messages, progress: 1 };
  }

  private async readChunk(reader: BlockReader, entry: Entry, take: (header: Uint8Array, data: Uint8Array) => void) {
    const isOpen = !this.chunks && entry.end === entry.dataAt;
    const compression = textOf(field(entry.header, "compression"));
    // The records of an open, plain chunk simply follow its header.
    if (isOpen && compression === "none") return;
    if (isOpen) entry.end = Math.min(this.end, entry.dataAt + OPEN_CHUNK_BYTES);
    const partial = isOpen || (!this.chunks && entry.end + SOUND_ZEROS >= this.end);
    const decompress = await decompressor(this.source.name, compression);
    const stored = await reader.read(entry.dataAt, Math.min(entry.end, this.end) - entry.dataAt);
    const bytes = decompress(stored, isOpen ? OPEN_CHUNK_BYTES : uint32(field(entry.header, "size"), 0), partial);
    for (let at = 0; at < bytes.length;) {
      const lengthAt = at + 4 <= bytes.length ? at + 4 + uint32(bytes, at) : Infinity;
      const end = lengthAt + 4 <= bytes.length ? lengthAt + 4 + uint32(bytes, lengthAt) : Infinity;
      if (partial && (end > bytes.length || lengthAt === at + 4)) return;
      if (end > bytes.length) throw new Error("a record runs past its chunk");
      take(bytes.subarray(at + 4, lengthAt), bytes.subarray(lengthAt + 4, end));
      at = end;
    }
  }

  private connect(header: Uint8Array, data: Uint8Array): void {
    const id = uint32(field(header, "conn"), 0);
    if (this.topics.has(id)) return;
    const [name, type, definition] = [
      field(header, "topic"),
      field(data, "type"),
      field(data, "message_definition"),
    ].map(textOf);
    this.topics.set(id, { name, type, encoding: "ros1", definition });
    checkTopicCount(this.source.name, this.topics.size);
  }
}

export async function openBag(source: ByteSource, warn: Warn): Promise<Recording> {
  const bag = new Bag(source);
  const isIndexed = await bag.readIndex().catch((error: unknown) => {
    throw damaged(source.name, MAGIC_BYTES, error, REPAIR);
  });
  if (!isIndexed) {
    warn(cutOff(source.name));
    // The topics are then known only from the records among the messages.
    for await (const batch of bag.read(new Set())) void batch;
  }
  return { name: source.name, topics: [...bag.topics.values()], read: (names) => bag.read(names) };
}
