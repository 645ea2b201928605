// What ULog and DataFlash share: a run of short records that describe themselves, served as a recording's topics.
import { InputError } from "../../errors";
import { KIB } from "../limits";
import { checkTopicCount, cutOff } from "../ros/bytes";
import { LeftOut, type Message, type Recording, type Topic } from "../ros/types";
import { type ByteSource, readBytes, type Warn } from "../source";
import { counted } from "../wording";
import { type Autopilot, viewDecoder, viewNamed } from "./messages";
import type { Fields } from "./views";

/** Longer than any record. */
const BLOCK_BYTES = 256 * KIB;

export interface RecordType {
  name: string;
  definition: string;
  paths: string[];
  decode(data: Uint8Array): Fields;
}

export type OnRecord = (type: RecordType, instance: number, seconds: number, data: Uint8Array) => void;

export interface Framer {
  /** Gives the length of the record at `at`: 0 if it runs past the end of `bytes`, and -1 if none starts there. */
  (bytes: Uint8Array, at: number): number;
  /** Hands on the records that it held back. */
  finish?(): void;
}

interface Container {
  encoding: string;
  autopilot: Autopilot;
  /** False where the axes stay as the file has them. */
  isTurned?: boolean;
}

export interface Dialect extends Container {
  /** Where its records lie in the file. */
  start: number;
  end: number;
  framer(onRecord: OnRecord): Framer;
}

const topicName = ({ name }: RecordType, instance: number): string => (instance ? `${name}/${instance}` : name);

function topicOf(type: RecordType, instance: number, { encoding, autopilot, isTurned = true }: Container): Topic {
  const { name, definition, paths, decode } = type;
  const view = viewNamed(autopilot, name, paths);
  const decoder = view ? viewDecoder({ paths, decode }, autopilot, view, isTurned) : { paths, decode };
  // A second IMU is a spare, but a second radio's ranges are not to be passed over unasked.
  if ((instance > 0 || /^[A-Z]+\d$/.test(name)) && !decoder.paths.includes("nodes[].dis")) decoder.isSecondary = true;
  return { name: topicName(type, instance), type: name, encoding, definition, decoder };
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
  frame.finish?.();
  yield 1;
  if (skipped) {
    warn?.(
      `${source.name}: is damaged near byte ${firstSkipped}. Passed over ${counted(skipped, "byte")}, and read the rest`,
    );
  } else if (offset < dialect.end) warn?.(cutOff(source.name));
}

function faultIn({ decoder }: Topic, data: Uint8Array): string | undefined {
  try {
    const message = decoder?.own && decoder.decode(data);
    return message instanceof LeftOut ? message.reason : undefined;
  } catch {
    // It is counted as damaged where it is read.
    return undefined;
  }
}

type Scan = (onRecord: OnRecord, warn?: Warn) => AsyncGenerator<number>;

export async function recordingOf(fileName: string, container: Container, scan: Scan, warn: Warn): Promise<Recording> {
  const topics = new Map<string, Topic>();
  const list: OnRecord = (type, instance, _, data) => {
    const name = topicName(type, instance);
    const known = topics.get(name);
    if (known && known.definition !== type.definition)
      throw new InputError(`${fileName}: defines ${name} in two ways. If logs were joined, give them one at a time`);
    if (known && !known.fault) return;
    const topic = known ?? topicOf(type, instance, container);
    topic.fault = faultIn(topic, data);
    topics.set(name, topic);
  };
  const listing = scan(list, warn);
  while (!(await listing.next()).done) checkTopicCount(fileName, topics.size);

  async function* read(names?: ReadonlySet<string>) {
    const messages: Message[] = [];
    const take: OnRecord = (type, instance, receipt, data) => {
      const topic = topics.get(topicName(type, instance));
      if (topic && names?.has(topic.name) !== false) messages.push({ topic, receipt, data });
    };
    for await (const progress of scan(take)) yield { messages: messages.splice(0), progress };
  }
  return { name: fileName, topics: [...topics.values()], read };
}

export const openLog = (source: ByteSource, dialect: Dialect, warn: Warn): Promise<Recording> =>
  recordingOf(source.name, dialect, (onRecord, onDamage) => scan(source, dialect, onRecord, onDamage), warn);

export const viewOf = (data: Uint8Array): DataView => new DataView(data.buffer, data.byteOffset, data.length);
