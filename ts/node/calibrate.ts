import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import type { CalibrationRecord } from "../calibrate/output/job";
import type { CalibrationProgress, CalibrationResult } from "../calibrate/types";
import type { Backend } from "../estimator/types";
import { realFolderOf, refuseClashes } from "./clashes";
import { fileSource, locatedIn } from "./files";
import { flightFileIn, openFlight } from "./flight";
import { OutputFile } from "./output";

export interface CalibrateOptions {
  /** Where to write the calibrated flight file. It may not be one of the inputs. */
  out?: string;
  /** By default, the fastest that loads. */
  backend?: Backend;
  onProgress?: (progress: CalibrationProgress) => void;
  /** Called with each doubt about the files that does not stop the work. */
  onWarning?: (message: string) => void;
}

/** Gives each path in a flight file as a copy of it at `out` must name it. */
export function mover(flightFile: string, out: string): (path: string) => string {
  const [from, to] = [flightFile, out].map((file) => resolve(dirname(file)));
  return (path) => {
    if (isAbsolute(path) || from === to) return path;
    const target = resolve(locatedIn(from, path));
    // Past a link to a folder, ".." depends on the way in.
    return realFolderOf(out) === to ? relative(to, target).replaceAll(sep, "/") || "." : target;
  };
}

/** `report` names a further file, and gives its text. */
export async function calibrateToFiles(
  path: string,
  { out, onWarning = () => {}, ...options }: CalibrateOptions,
  report?: { path: string; html: (record: CalibrationRecord) => string },
): Promise<CalibrationResult> {
  const flight = await openFlight(path, onWarning);
  const flightFile = flightFileIn(path);
  refuseClashes(flight.files, [out, report?.path]);
  let [outFile, reportFile]: (OutputFile | undefined)[] = [];
  try {
    // Both are opened now, so that a bad path shows before the work and not after it.
    if (out !== undefined) outFile = new OutputFile(out);
    if (report) reportFile = new OutputFile(report.path);
    const { calibrateFile } = await import("../calibrate/output/job");
    const moved = out === undefined ? undefined : mover(flightFile, out);
    const { record, yaml } = await calibrateFile(fileSource(flightFile), flight, { ...options, moved });
    outFile?.write(yaml);
    if (report) reportFile?.write(report.html({ ...record, out }));
    OutputFile.commitAll([outFile, reportFile]);
    return record.result;
  } finally {
    outFile?.discard();
    reportFile?.discard();
  }
}

/**
 * Finds the anchors and the mounts from a flight: a flight file, a folder that holds `flight.yaml`, or what
 * `live --record` wrote. Rejects with an `InputError` where a file is at fault.
 */
export const calibrate = (flight: string, options: CalibrateOptions = {}): Promise<CalibrationResult> =>
  calibrateToFiles(flight, options);
