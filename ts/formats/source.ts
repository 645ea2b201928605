// All that the readers know of the platform.
import { InputError } from "../errors";
import { listed } from "./wording";

export interface ByteSource {
  /** As the user knows it, for messages. */
  readonly name: string;
  readonly size: number;
  /** Fills `target` from `offset` on, and gives the count of bytes read: fewer only at the end. */
  readInto(target: Uint8Array, offset: number): Promise<number>;
}

/** Paths are relative to it, with `/` between their parts. */
export interface Folder {
  /** Throws an InputError where there is no such file. */
  open(path: string): Promise<ByteSource>;
  /** The names in a folder, or undefined where the path is not a folder. */
  list(path: string): Promise<string[] | undefined>;
}

export type Warn = (message: string) => void;

export async function readBytes(source: ByteSource, offset: number, length: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(Math.max(0, Math.min(length, source.size - offset)));
  return bytes.length === 0 ? bytes : bytes.subarray(0, await source.readInto(bytes, offset));
}

export function memorySource(name: string, content: Uint8Array | string): ByteSource {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  return {
    name,
    size: bytes.length,
    async readInto(target, offset) {
      const part = bytes.subarray(offset, offset + target.length);
      target.set(part);
      return part.length;
    },
  };
}

/** A file that was dropped on a page is a Blob. */
export function blobSource(name: string, blob: Blob): ByteSource {
  return {
    name,
    size: blob.size,
    async readInto(target, offset) {
      const part = new Uint8Array(await blob.slice(offset, offset + target.length).arrayBuffer());
      target.set(part);
      return part.length;
    },
  };
}

/** A folder of sources whose names are their paths. */
export function folderOf(sources: readonly ByteSource[]): Folder {
  const tidy = (path: string): string =>
    path
      .split("/")
      .filter((part) => part !== "" && part !== ".")
      .join("/");
  return {
    async open(path) {
      const source = sources.find(({ name }) => tidy(name) === tidy(path));
      if (source) return source;
      throw new InputError(`${path}: no such file. There are: ${listed(sources.map(({ name }) => name))}`);
    },
    async list(path) {
      const prefix = tidy(path) && `${tidy(path)}/`;
      const inside = sources.map(({ name }) => tidy(name)).filter((name) => name.startsWith(prefix));
      return inside.length ? [...new Set(inside.map((name) => name.slice(prefix.length).split("/")[0]))] : undefined;
    },
  };
}
