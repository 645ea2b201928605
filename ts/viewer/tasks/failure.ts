// Why a task failed, in words for its user.
import { InputError } from "../../errors";
import type { DroppedFile, Failure } from "./messages";

/** The flight was read, and has ranges, but its replay failed. */
export class ReplayError extends InputError {}

/** A browser refuses to read a file that has changed since it was given, each in words of its own. */
async function changedAmong(files: DroppedFile[]): Promise<string | undefined> {
  const reads = await Promise.allSettled(files.map(({ blob }) => blob.slice(0, 1).arrayBuffer()));
  return files.find((_, index) => reads[index].status === "rejected")?.path;
}

export async function failureOf(error: unknown, files: DroppedFile[] = []): Promise<Failure> {
  const changed = await changedAmong(files);
  if (changed !== undefined)
    return { error: `${changed}: has changed or moved since it was given. Drop it again`, mayCalibrate: false };
  return {
    error: error instanceof InputError ? error.message : String(error),
    mayCalibrate: error instanceof ReplayError,
  };
}
