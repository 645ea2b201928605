// No output may be an input or another output, under any of its names.
import { realpathSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../errors";
import { namesIn, onFile } from "./files";

export const realFolderOf = (path: string): string =>
  namesIn(dirname(path)) ? realpathSync.native(dirname(path)) : dirname(path);

/** The same for every name of one file, be it a link, and for a file that is yet to be made. */
function identityOf(path: string): string {
  const stats = onFile(path, () => statSync(path, { bigint: true, throwIfNoEntry: false }));
  if (!stats) return join(realFolderOf(path), basename(path));
  // Some network drives number no file.
  return stats.ino === 0n ? realpathSync.native(path) : `${stats.dev}:${stats.ino}`;
}

export function refuseClashes(inputs: (string | undefined)[], outputs: (string | undefined)[]): void {
  const given = (paths: (string | undefined)[]): string[] => paths.filter((path) => path !== undefined);
  const taken = new Map(given(inputs).map((path) => [identityOf(path), `the input ${path}`]));
  for (const path of given(outputs)) {
    const other = taken.get(identityOf(path));
    if (other) {
      throw new InputError(
        `${path}: this run already uses that file, and would overwrite ${other}. Choose another name`,
      );
    }
    taken.set(identityOf(path), `the output ${path}`);
  }
}
