// A command that fails leaves a report that says so, in place of an older one of success.
import { existsSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { InputError } from "../errors";
import { readBytes } from "../formats/source";
import { refuseClashes } from "../node/clashes";
import { fileSource } from "../node/files";
import { FLIGHT_FILE } from "../node/flight";
import { discardUnfinished, writeAtomically } from "../node/output";
import { isReport, reportHtml } from "../viewer/report/html";
import { warn, warnings } from "./terminal";

const HEAD_BYTES = 4096;

/** A flight's, for a report's title. */
export const nameOf = (path: string): string =>
  basename(FLIGHT_FILE.test(basename(path)) ? dirname(resolve(path)) : resolve(path));

/** A command may fail before it knows all of its inputs, so this replaces no file but a report. */
async function reportFailure(
  path: string,
  name: string,
  others: (string | undefined)[],
  cause: unknown,
): Promise<void> {
  try {
    refuseClashes(others, [path]);
    if (existsSync(path) && !isReport(new TextDecoder().decode(await readBytes(fileSource(path), 0, HEAD_BYTES))))
      return;
    // They may be what fills the disk.
    discardUnfinished();
    const error = cause instanceof InputError ? cause.message : String(cause);
    writeAtomically(path, reportHtml({ name, error, warnings: [...warnings] }));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (existsSync(path)) warn(`${path}: is left as it was, and is not a report of this run`);
  }
}

/** `others` are the command's other files. */
export async function reportingFailure<Result>(
  { report, name, others = [] }: { report?: string; name: string; others?: (string | undefined)[] },
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (report !== undefined) await reportFailure(report, name, others, error);
    throw error;
  }
}
