// MCAP. The makers' library parses the records; they are handed to it one by one, so that sizes are checked first.
import { McapStreamReader, Opcode, type TypedMcapRecord } from "@mcap/core";
import { InputError } from "../../errors";
import type { ByteSource, Warn } from "../source";
import { BlockReader, checkTopicCount, cutOff, damaged, plainType, secondsOf, textOf, uint32, uint64 } from "./bytes";
import { decompressor, type Decompress } from "./decompress";
import type { Message, MessageBatch, Recording, Topic } from "./types";
import { SOUND_ZEROS } from "./zeros";

const MAGIC_BYTES = 8;
/** The opcode and the length. */
const PREFIX_BYTES = 9;
const FOOTER_BYTES = PREFIX_BYTES + 20;
/** In a chunk record: after two times, the size and the checksum. */
const COMPRESSION_AT = PREFIX_BYTES + 28;
const READABLE_SCHEMAS = ["ros1msg", "ros2msg", "jsonschema"];
const PARSED: number[] = [Opcode.SCHEMA, Opcode.CHANNEL, Opcode.MESSAGE, Opcode.CHUNK, Opcode.CHUNK_INDEX];
const LOOSE_MESSAGES = 1024;

class Parser {
  private readonly handlers: Record<string, (input: Uint8Array, size: bigint) => Uint8Array> = {};
  private readonly reader = new McapStreamReader({ noMagicPrefix: true, decompressHandlers: this.handlers });

  constructor(private readonly name: string) {}

  /** The records in one record, which may be short of its stated length where `isCut`. */
  async parse(bytes: Uint8Array, isCut = false): Promise<TypedMcapRecord[]> {
    if (bytes[0] === Opcode.CHUNK) {
      if (isCut && bytes.length < COMPRESSION_AT + 16) return [];
      const compressionEnd = COMPRESSION_AT + 4 + uint32(bytes, COMPRESSION_AT);
      const compression = textOf(bytes.subarray(COMPRESSION_AT + 4, compressionEnd));
      const decompress: Decompress = await decompressor(this.name, compression);
      this.handlers[compression] = (input, size) => decompress(input, Number(size));
      if (isCut) bytes = decompress(bytes.subarray(compressionEnd + 8), uint64(bytes, PREFIX_BYTES + 16), true);
    }
    this.reader.append(bytes);
    const records: TypedMcapRecord[] = [];
    for (let record = this.reader.nextRecord(); record; record = this.reader.nextRecord()) records.push(record);
    return records;
  }
}

class Mcap {
  readonly topics = new Map<number, Topic>();
  private readonly schemas = new Map<number, Pick<Topic, "type" | "definition">>();
  /** The summary's channel records. With them, chunks can be skipped. */
  private readonly channels: Uint8Array[] = [];
  /** The channels in each chunk, by its offset, where the summary tells. */
  private readonly chunks = new Map<number, number[]>();
  private isClosed = false;

  constructor(private readonly source: ByteSource) {}

  /** False where the file was never closed. */
  async readSummary(): Promise<boolean> {
    const reader = new BlockReader(this.source);
    const footerAt = this.source.size - MAGIC_BYTES - FOOTER_BYTES;
    if (footerAt < MAGIC_BYTES) return false;
    const tail = await reader.read(footerAt, FOOTER_BYTES + MAGIC_BYTES);
    this.isClosed = tail[0] === Opcode.FOOTER && textOf(tail.subarray(FOOTER_BYTES + 1)) === "MCAP0\r\n";
    const summaryAt = this.isClosed ? uint64(tail, PREFIX_BYTES) : 0;
    if (summaryAt === 0) return this.isClosed;
    for await (const { bytes, records } of this.walk(new Parser(this.source.name), summaryAt, () => true)) {
      if (bytes[0] === Opcode.CHANNEL) this.channels.push(bytes);
      for (const record of records) {
        if (record.type !== "ChunkIndex" || record.messageIndexOffsets.size === 0) continue;
        this.chunks.set(Number(record.chunkStartOffset), [...record.messageIndexOffsets.keys()]);
      }
    }
    // A summary need not repeat the channels or their schemas.
    if (this.schemas.size === 0) this.topics.clear();
    if (this.topics.size === 0) this.chunks.clear();
    return true;
  }

  async *read(names?: ReadonlySet<string>): AsyncGenerator<MessageBatch> {
    const parser = new Parser(this.source.name);
    for (const channel of this.channels) await parser.parse(channel);
    const isWanted = (id: number): boolean => !names || names.has(this.topics.get(id)?.name ?? "");
    const mayHold = (offset: number): boolean => this.chunks.get(offset)?.some(isWanted) ?? true;
    let messages: Message[] = [];
    let sinceBatch = 0;
    for await (const { bytes, records, end } of this.walk(parser, MAGIC_BYTES, mayHold)) {
      for (const record of records) {
        if (record.type !== "Message" || !isWanted(record.channelId)) continue;
        const topic = this.topics.get(record.channelId);
        if (topic)
          messages.push({ topic, receipt: secondsOf(record.logTime), data: names ? record.data : new Uint8Array(0) });
      }
      if (bytes[0] !== Opcode.CHUNK && ++sinceBatch < LOOSE_MESSAGES) continue;
      yield { messages, progress: Math.min(1, end / this.source.size) };
      [messages, sinceBatch] = [[], 0];
    }
    yield { messages, progress: 1 };
  }

  /** To the end of the section that `offset` is in. */
  private async *walk(parser: Parser, offset: number, isWanted: (offset: number) => boolean) {
    const { name, size } = this.source;
    const reader = new BlockReader(this.source);
    while (offset + PREFIX_BYTES <= size) {
      const prefix = await reader.read(offset, PREFIX_BYTES);
      const [op, end] = [prefix[0], offset + PREFIX_BYTES + uint64(prefix, 1)];
      if (op === Opcode.DATA_END || op === Opcode.FOOTER || (op === 0 && !this.isClosed)) return;
      const isLast = !this.isClosed && end + SOUND_ZEROS >= size;
      try {
        if (this.isClosed && (end > size || op === 0)) throw new Error("a record has an impossible length");
        if (PARSED.includes(op) && isWanted(offset)) {
          const bytes = await reader.read(offset, Math.min(end, size) - offset);
          const records = await parser.parse(bytes, isLast);
          for (const record of records) this.note(record);
          yield { bytes, records, end };
        }
      } catch (error) {
        if (isLast && !(error instanceof InputError)) return;
        throw damaged(name, offset, error, "mcap recover");
      }
      offset = end;
    }
  }

  private note(record: TypedMcapRecord): void {
    if (record.type === "Schema") {
      const definition = READABLE_SCHEMAS.includes(record.encoding) ? textOf(record.data) : "";
      this.schemas.set(record.id, { type: plainType(record.name), definition });
    } else if (record.type === "Channel" && !this.topics.has(record.id)) {
      const schema = this.schemas.get(record.schemaId) ?? { type: "", definition: "" };
      this.topics.set(record.id, { name: record.topic, encoding: record.messageEncoding, ...schema });
      checkTopicCount(this.source.name, this.topics.size);
    }
  }
}

export async function openMcap(source: ByteSource, warn: Warn): Promise<Recording> {
  const mcap = new Mcap(source);
  if (!(await mcap.readSummary())) warn(cutOff(source.name));
  if (mcap.topics.size === 0) for await (const batch of mcap.read(new Set())) void batch;
  return { name: source.name, topics: [...mcap.topics.values()], read: (names) => mcap.read(names) };
}
