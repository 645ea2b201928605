import { dirname } from "node:path";
import { InputError } from "../errors";
import { loadSite, type SiteFile } from "../flight/site";
import type { Warn } from "../formats/source";
import { diskFolder, fileSource } from "./files";
import { flightFileIn } from "./flight";

/** `path` is a flight file, or a folder that holds `flight.yaml`. */
export function openSite(path: string, warn: Warn, mayLackAnchors = false): Promise<SiteFile> {
  const file = flightFileIn(path);
  return loadSite(fileSource(file), diskFolder(dirname(file)), warn, mayLackAnchors);
}

/** Puts a file's name before an error that is not an option's. */
export function naming<Result>(file: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError) || error.message.startsWith("--")) throw error;
    throw new InputError(`${file}: ${error.message}`, { cause: error });
  }
}
