// The report's part in `run`.
import { existsSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { InputError } from "../errors";
import type { Flight } from "../flight/streams";
import { Inputs } from "../formats/open";
import { readBytes } from "../formats/source";
import { readTrajectory } from "../formats/trajectory";
import { refuseClashes } from "../node/clashes";
import { diskFolder, fileSource } from "../node/files";
import { FLIGHT_FILE } from "../node/flight";
import { OutputFile, writeAtomically } from "../node/output";
import type { ReplaySummary } from "../replay/types";
import { buildRecord } from "../viewer/record/build";
import { Recorder } from "../viewer/record/recorder";
import { recordedTruth, type TruthOptions } from "../viewer/record/truth";
import { isReport, reportHtml } from "../viewer/report/html";
import { warn, warnings } from "./terminal";

export interface ReportOptions extends TruthOptions {
  truth?: string;
}

export interface Report {
  witness: Recorder;
  /** Writes the file, and gives the line to print. */
  finish(summary: ReplaySummary): string;
}

const HEAD_BYTES = 4096;

const nameOf = (path: string): string =>
  basename(FLIGHT_FILE.test(basename(path)) ? dirname(resolve(path)) : resolve(path));

/** Reads the truth and opens the file now, so that a bad path shows before the work and not after it. */
export async function openReport(path: string, flight: Flight, options: ReportOptions): Promise<Report> {
  const poses = options.truth && (await readTrajectory(new Inputs(diskFolder("."), warn), { file: options.truth }));
  const file = new OutputFile(path);
  const witness = new Recorder(flight.config);
  const name = nameOf(flight.name);
  return {
    witness,
    finish({ status, findings }) {
      const truth = poses ? recordedTruth(poses, options, warn) : undefined;
      const record = buildRecord(witness, { name, status, findings, truth, warnings });
      file.write(reportHtml(record));
      file.commit();
      return `Wrote the report to ${path}: ${record.verdict.headline}`;
    },
  };
}

/** A run may fail before it knows all of its inputs, so this replaces no file but a report. */
export async function reportFailure(
  path: string,
  flight: string,
  others: (string | undefined)[],
  cause: unknown,
): Promise<void> {
  try {
    refuseClashes([flight, ...others], [path]);
    if (existsSync(path) && !isReport(new TextDecoder().decode(await readBytes(fileSource(path), 0, HEAD_BYTES))))
      return;
    const error = cause instanceof InputError ? cause.message : String(cause);
    writeAtomically(path, reportHtml({ name: nameOf(flight), error, warnings: [...warnings] }));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (existsSync(path)) warn(`${path}: is left as it was, and is not a report of this run`);
  }
}
