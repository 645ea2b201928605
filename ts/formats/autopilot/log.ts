// What ULog and DataFlash share: a run of short records that describe themselves, served as a recording's topics.
import { InputError } from "../../errors";
import { KIB } from "../limits";
import { checkTopicCount, cutOff } from "../ros/bytes";
import type { Message, Recording, Topic } from "../ros/types";
import { readBytes, type ByteSource, type Warn } from "../source";
import { counted } from "../wording";
import type { Fields, View } from "./views";

/** Longer than any record. */
const BLOCK_BYTES = 256 * KIB;

export interface RecordType {
  name: string;
  definition: string;
  paths: string[];
  decode(data: Uint8Array): Fields;
  /** For a type that a sensor can read. It takes the place of the record's own fields. */
  view?: View;
  /** When the sample was taken, s. */
  sampledAt(fields: Fields): number;
}

export type OnRecord = (type: RecordType, instance: number, seconds: number, data: Uint8Array) => void;

/** Gives the length of the record at `at`: 0 if it runs past the end of `bytes`, and -1 if none starts there. */
export type Framer = (bytes: Uint8Array, at: number) => number;

export interface Dialect {
  encoding: string;
  /** Where its records lie in the file. */
  start: number;
  end: number;
  framer(onRecord: OnRecord): Framer;
}

const topicName = ({ name }: RecordType, instance: number): string => (instance ? `${name}/${instance}` : name);

function topicOf(type: RecordType, name: string, encoding: string): Topic {
  const { view, definition } = type;
  const decode = (data: Uint8Array): Fields => {
    const fields = type.decode(data);
    return view ? { ...view.message(fields), stamp: { sec: type.sampledAt(fields), nsec: 0 } } : fields;
  };
  const paths = view ? ["stamp", ...view.paths] : type.paths;
  return { name, type: type.name, encoding, definition, decoder: { paths, decode } };
}

/** Goes through the file, pausing after each block with the share done. */
async function* scan(source: ByteSource, dialect: Dialect, onRecord: OnRecord, warn?: Warn): AsyncGenerator<number> {
  const frame = dialect.framer(onRecord);
  let [offset, skipped, firstSkipped] = [dialect.start, 0, 0];
  while (offset < dialect.end) {
    const bytes = await readBytes(source, offset, Math.min(BLOCK_BYTES, dialect.end - offset));
    let at = 0;
    for (let length; at < bytes.length && (length = frame(bytes, at)) !== 0; at += Math.abs(length)) {
      if (length < 0 && skipped++ === 0) firstSkipped = offset + at;
    }
    if (at === 0) break;
    offset += at;
    yield offset / dialect.end;
  }
  if (skipped) {
    warn?.(
      `${source.name}: is damaged near byte ${firstSkipped}. Passed over ${counted(skipped, "byte")}, and read the rest`,
    );
  } else if (offset < dialect.end) warn?.(cutOff(source.name));
}

function faultOf(type: RecordType, data: Uint8Array): string | undefined {
  try {
    return type.view?.fault?.(type.decode(data));
  } catch {
    // It is counted as damaged where it is read.
    return undefined;
  }
}

export async function openLog(source: ByteSource, dialect: Dialect, warn: Warn): Promise<Recording> {
  const topics = new Map<string, Topic>();
  const list: OnRecord = (type, instance) => {
    const name = topicName(type, instance);
    const known = topics.get(name);
    if (!known) topics.set(name, topicOf(type, name, dialect.encoding));
    else if (known.definition !== type.definition) {
      throw new InputError(`${source.name}: defines ${name} in two ways. If logs were joined, give them one at a time`);
    }
  };
  const listing = scan(source, dialect, list, warn);
  while (!(await listing.next()).done) checkTopicCount(source.name, topics.size);

  async function* read(names?: ReadonlySet<string>) {
    const messages: Message[] = [];
    const leftOut = new Map<string, { count: number; fault: string }>();
    const take: OnRecord = (type, instance, receipt, data) => {
      const topic = topics.get(topicName(type, instance));
      if (!topic || names?.has(topic.name) === false) return;
      const fault = type.view?.fault && faultOf(type, data);
      if (fault) leftOut.set(topic.name, { count: (leftOut.get(topic.name)?.count ?? 0) + 1, fault });
      else messages.push({ topic, receipt, data });
    };
    for await (const progress of scan(source, dialect, take)) yield { messages: messages.splice(0), progress };
    for (const [name, { count, fault }] of leftOut)
      warn(`${source.name} ${name}: left out ${counted(count, "message")}, as ${fault}`);
  }
  return { name: source.name, topics: [...topics.values()], read };
}

export const viewOf = (data: Uint8Array): DataView => new DataView(data.buffer, data.byteOffset, data.length);
