// Follows a flight file's paths through what was dropped, as `run` follows them on a disk.
import { InputError } from "../../errors";
import { blobSource, type Folder, type Warn } from "../../formats/source";
import { listed } from "../../formats/wording";
import type { DroppedFile } from "./messages";

export const MOST_LISTED = 8;

/** From the top of the drop. A path that leaves it begins with "..", and an absolute one with "" or its drive. */
function resolved(root: string, path: string): string[] {
  const [first, ...rest] = path.split(/[\\/]/);
  const isAbsolute = (first === "" && rest.length > 0) || /^[a-z]:$/i.test(first);
  const parts = isAbsolute ? [first] : [];
  for (const part of isAbsolute ? rest : [...root.split("/"), first, ...rest]) {
    if (part === ".." && parts.length > Number(isAbsolute) && parts.at(-1) !== "..") parts.pop();
    else if (part !== "" && part !== ".") parts.push(part);
  }
  return parts;
}

/** `root` is the flight file's folder among `files`. */
export function droppedFolder(files: DroppedFile[], root: string, warn: Warn): Folder {
  const blobs = new Map(files.map(({ path, blob }) => [path, blob]));
  const namesIn = (folder: string): string[] => {
    const prefix = folder && `${folder}/`;
    const inside = files.filter(({ path }) => path.startsWith(prefix));
    return [...new Set(inside.map(({ path }) => path.slice(prefix.length).split("/")[0]))];
  };
  const tops = namesIn("");
  /** The place that each dropped file or folder was taken for. */
  const places = new Map<string, string>();

  // A page is not told where the things that it was given lie. So a path that enters none of them directly may still
  // pass through one by name. That is a guess, and is said.
  function locate(path: string): string | undefined {
    const parts = resolved(root, path);
    if (parts.length === 0) return "";
    const isThere = (tail: string): boolean => blobs.has(tail) || namesIn(tail).length > 0;
    const start = tops.includes(parts[0]) ? 0 : parts.findIndex((_, index) => isThere(parts.slice(index).join("/")));
    if (start < 0) return undefined;
    const [top, place] = [parts[start], parts.slice(0, start + 1).join("/")];
    const earlier = places.get(top);
    if (earlier !== undefined && earlier !== place && blobs.has(top))
      throw new InputError(`${path}: only one ${top} was given, and ${earlier} is named too. Drop their folders`);
    if (earlier !== place && start > 0)
      warn(`${path}: is read from the ${top} that was given. A page cannot see whether that is the one meant`);
    places.set(top, place);
    return parts.slice(start).join("/");
  }

  function missing(path: string): InputError {
    const parts = resolved(root, path);
    const folder = parts.slice(0, -1).join("/");
    if (parts.length > 1 && !tops.includes(parts[0]))
      return new InputError(`${path}: is outside what was given (${listed(tops, MOST_LISTED)}). Drop both at once`);
    const beside = listed(namesIn(folder), MOST_LISTED);
    return new InputError(`${path}: no such file. ${beside ? `There are: ${beside}` : "Check the path"}`);
  }

  return {
    async open(path) {
      const blob = blobs.get(locate(path) ?? "");
      if (!blob) throw missing(path);
      return blobSource(path, blob);
    },
    async list(path) {
      const folder = locate(path);
      const names = folder === undefined ? [] : namesIn(folder);
      return names.length > 0 ? names : undefined;
    },
  };
}
