// The file system as byte sources.
import { closeSync, openSync, readSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { suggestion } from "../config/suggest";
import { InputError } from "../errors";
import type { ByteSource, Folder } from "../formats/source";

const REASONS: Record<string, string> = {
  ENOENT: "no such file or folder. Check the path",
  ENOTDIR: "a part of the path is a file, not a folder. Check the path",
  EEXIST: "exists already. Move it, or choose another name",
  EISDIR: "is a folder. Name a file",
  EACCES: "permission denied. Check who may use it",
  EPERM: "permission denied. Check who may use it",
  EROFS: "is on a read-only disk. Choose another place",
  ENOSPC: "the disk is full. Make room, or choose another place",
  EDQUOT: "the disk quota is used up. Make room, or choose another place",
  EFBIG: "is larger than a file may be here. Choose another place",
  ENAMETOOLONG: "the name is too long. Check the path",
  ERR_INVALID_ARG_VALUE: "is not a valid path",
};

/** Runs a file operation, and words its failure for the user. */
export function onFile<Result>(path: string, operation: () => Result): Result {
  try {
    return operation();
  } catch (error) {
    if (!(error instanceof Object && "code" in error)) throw error;
    const code = String(error.code);
    throw new InputError(`${path}: ${REASONS[code] ?? `cannot be used (${code}). Check the path`}`, { cause: error });
  }
}

export function namesIn(path: string): string[] | undefined {
  try {
    return readdirSync(path);
  } catch {
    return undefined;
  }
}

/** Holds nothing open between reads, so it needs no closing. */
export function fileSource(path: string): ByteSource {
  const stats = onFile(path, () => statSync(path, { throwIfNoEntry: false }));
  if (!stats) {
    const near = suggestion(basename(path), namesIn(dirname(path)) ?? []);
    throw new InputError(`${path}: no such file. ${near ? `Did you mean ${near}?` : "Check the path"}`);
  }
  if (stats.isDirectory()) throw new InputError(`${path}: ${REASONS.EISDIR}`);
  if (!stats.isFile()) throw new InputError(`${path}: is a pipe or a device. Save its data to a file first`);
  return {
    name: path,
    size: stats.size,
    async readInto(target, offset) {
      // Reading in this thread is quicker than a trip to the pool. The pause lets signals and timers through.
      await new Promise(setImmediate);
      return onFile(path, () => {
        const file = openSync(path, "r");
        try {
          let length = 0;
          for (let count = 1; count > 0 && length < target.length; length += count) {
            count = readSync(file, target, length, target.length - length, offset + length);
          }
          return length;
        } finally {
          closeSync(file);
        }
      });
    },
  };
}

/** A flight file that was written on Windows may have backslashes. */
export const locatedIn = (root: string, path: string): string =>
  isAbsolute(path)
    ? path
    : join(root, path.includes("\\") && !namesIn(root)?.includes(path) ? path.replaceAll("\\", "/") : path);

export function diskFolder(root: string): Folder {
  const locate = (path: string): string => locatedIn(root, path);
  return { open: async (path) => fileSource(locate(path)), list: async (path) => namesIn(locate(path)) };
}
