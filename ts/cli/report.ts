// The report's part in `run`.
import type { Flight } from "../flight/streams";
import { readPoses, trajectoryKeys } from "../flight/trajectories";
import { diskFolder } from "../node/files";
import { OutputFile } from "../node/output";
import type { ReplaySummary } from "../replay/types";
import { buildRecord } from "../viewer/record/build";
import { Recorder } from "../viewer/record/recorder";
import { recordedTruth, type TruthOptions } from "../viewer/record/truth";
import { reportHtml } from "../viewer/report/html";
import { nameOf } from "./failure";
import { warn, warnings } from "./terminal";

export interface ReportOptions extends TruthOptions {
  truth?: string;
  topic?: string;
  set?: string[];
}

export interface Report {
  witness: Recorder;
  file: OutputFile;
  /** Writes the file, which the caller commits, and gives the line to print. */
  finish(summary: ReplaySummary): string;
}

/** Reads the truth and opens the file now, so that a bad path shows before the work and not after it. */
export async function openReport(path: string, flight: Flight, options: ReportOptions): Promise<Report> {
  const keys = { topic: options.topic, ...trajectoryKeys(options.set).truth };
  const poses = options.truth && (await readPoses(diskFolder("."), options.truth, "truth", keys, warn));
  const file = new OutputFile(path);
  const witness = new Recorder(flight.config);
  const name = nameOf(flight.name);
  return {
    witness,
    file,
    finish({ status, findings }) {
      const truth = poses ? recordedTruth(poses, options, warn) : undefined;
      const record = buildRecord(witness, { name, status, findings, truth, warnings });
      file.write(reportHtml(record));
      return `Wrote the report to ${path}: ${record.verdict.headline}`;
    },
  };
}
