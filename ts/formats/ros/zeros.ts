// After a power cut, a file system may keep a file's length and not its last blocks, which then read as zeros.
import { KIB } from "../limits";
import { type ByteSource, readBytes } from "../source";
import type { Message, Recording, Topic } from "./types";

/** The high bytes of a small number. A sound bag ends in as many zeros. */
export const SOUND_ZEROS = 3;
const BLOCK_BYTES = 64 * KIB;

export function trailingZeros(bytes: Uint8Array): number {
  let end = bytes.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return bytes.length - end;
}

/** The file's length without the zeros that it ends in. */
export async function writtenBytes(source: ByteSource): Promise<number> {
  for (let end = source.size; end > 0; end -= BLOCK_BYTES) {
    const start = Math.max(0, end - BLOCK_BYTES);
    const block = await readBytes(source, start, end - start);
    const length = block.length - trailingZeros(block);
    if (length > 0) return start + length;
  }
  return 0;
}

/** The last message may have lost its end to the zeros. It is kept if it ends as the one before it does. */
function withoutTornMessage(recording: Recording): Recording {
  async function* read(names?: ReadonlySet<string>) {
    const zerosBefore = new Map<Topic, number>();
    let last: Message | undefined;
    for await (const { messages, progress } of recording.read(names)) {
      const ready = last ? [last, ...messages] : [...messages];
      last = ready.pop();
      last &&= { ...last, data: last.data.slice() };
      for (const { topic, data } of ready) zerosBefore.set(topic, trailingZeros(data));
      yield { messages: ready, progress };
    }
    if (last && (!names || trailingZeros(last.data) <= (zerosBefore.get(last.topic) ?? 0)))
      yield { messages: [last], progress: 1 };
  }
  return { ...recording, read };
}

/** For a container that is written from start to end: opens it as if it were cut off where the zeros begin. */
export async function openBeforeZeros(
  source: ByteSource,
  open: (source: ByteSource) => Promise<Recording>,
): Promise<Recording> {
  const size = (await writtenBytes(source)) + SOUND_ZEROS;
  if (size >= source.size) return open(source);
  const readInto: ByteSource["readInto"] = (target, offset) =>
    source.readInto(target.subarray(0, Math.max(0, size - offset)), offset);
  return withoutTornMessage(await open({ name: source.name, size, readInto }));
}
