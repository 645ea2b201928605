// A recording in one file, or split over the files of a folder.
import { InputError } from "../../errors";
import type { ByteSource, Folder, Warn } from "../source";
import { withMessagesUnpacked } from "./decompress";
import { containerOf } from "./detect";
import type { Recording } from "./types";
import { openBeforeZeros, writtenBytes } from "./zeros";

export const PART_NAME = /^[^.].*\.(bag|bag\.active|mcap|db3)(\.zstd)?$/i;

async function openPart(folder: Folder, path: string, source: ByteSource, warn: Warn): Promise<Recording> {
  const container = await containerOf(source);
  if (container === "bag") {
    const { openBag } = await import("./bag");
    return openBeforeZeros(source, (written) => openBag(written, warn));
  }
  if (container === "mcap") {
    const { openMcap } = await import("./mcap");
    return withMessagesUnpacked(await openBeforeZeros(source, (written) => openMcap(written, warn)));
  }
  if (container === "db3") {
    const [{ openDb3 }, { withLog }] = [await import("./db3"), await import("./wal")];
    const log = await folder.open(`${path}-wal`).catch(() => undefined);
    return withMessagesUnpacked(await openDb3(log?.size ? await withLog(source, log, warn) : source, warn));
  }
  if (container === "ulog") return (await import("../autopilot/ulog")).openUlog(source, warn);
  if (container === "dataflash") return (await import("../autopilot/dataflash")).openDataFlash(source, warn);
  throw new InputError(
    `${source.name}: is not a ROS bag, an MCAP file, a ROS 2 SQLite file or an autopilot's log. Check the path`,
  );
}

/** Part 10 comes after part 9. */
const sortKey = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(20, "0"));

/** A folder's `metadata.yaml` is not read: a recorder that loses power never writes it. */
async function pathsOfParts(folder: Folder, path: string): Promise<string[]> {
  const names = await folder.list(path);
  if (!names) return [path];
  const parts = names.filter(
    (name) => PART_NAME.test(name) && !(name.endsWith(".zstd") && names.includes(name.slice(0, -5))),
  );
  if (parts.length === 0)
    throw new InputError(`${path}: is a folder with no .bag, .mcap or .db3 file in it. Name a file`);
  if (new Set(parts.map((name) => name.replace(/[\d_-]+|\.active$/g, ""))).size > 1) {
    throw new InputError(`${path}: holds more than one recording (${parts.slice(0, 6).join(", ")}). Name one of them`);
  }
  return parts.sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1)).map((name) => `${path.replace(/\/$/, "")}/${name}`);
}

export async function openRecording(folder: Folder, path: string, warn: Warn): Promise<Recording> {
  const paths = await pathsOfParts(folder, path);
  const parts: Recording[] = [];
  for (const part of paths) {
    const source = await folder.open(part);
    // The last part is empty where power was lost just after a split.
    if (parts.length > 0 && (await writtenBytes(source)) === 0) warn(`${source.name}: is empty, and is left out`);
    else parts.push(await openPart(folder, part, source, warn));
  }
  const name = paths[0] === path ? parts[0].name : parts[0].name.replace(/[\\/][^\\/]*$/, "");
  const topics = parts.flatMap((part) => part.topics);
  if (topics.length === 0)
    throw new InputError(`${name}: holds no messages. Check that the recorder had topics to record`);
  return {
    name,
    topics,
    async *read(names) {
      for (const [index, part] of parts.entries()) {
        for await (const { messages, progress } of part.read(names))
          yield { messages, progress: (index + progress) / parts.length };
      }
    },
  };
}
