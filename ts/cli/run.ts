import { extname, join } from "node:path";
import { InputError } from "../errors";
import type { Backend } from "../estimator/types";
import { WRITERS } from "../formats/estimates";
import { PART_NAME } from "../formats/ros/recording";
import { refuseClashes } from "../node/clashes";
import { namesIn } from "../node/files";
import { openFlight } from "../node/flight";
import { OutputFile } from "../node/output";
import { loadSensors } from "../node/sensors";
import { replayFlight } from "../replay/replay";
import { positionsOf } from "../sensors/radio/places";
import { nameOf, reportingFailure } from "./failure";
import type { ReportOptions } from "./report";
import { summaryText } from "./summary";
import { print, showProgress, warn } from "./terminal";

export interface RunOptions extends ReportOptions {
  out: string;
  backend?: Backend;
  rate: "step" | "imu";
  sensor?: string[];
  smooth?: boolean;
  summary?: string;
  report?: string;
}

/** A recording may be a folder of parts. */
const filesAt = (path?: string): string[] =>
  path === undefined
    ? []
    : (namesIn(path)
        ?.filter((name) => PART_NAME.test(name))
        .map((name) => join(path, name)) ?? [path]);

export function runCommand(path: string, options: RunOptions): Promise<void> {
  const { report, truth, out, summary } = options;
  return reportingFailure({ report, name: nameOf(path), others: [path, truth, out, summary] }, () =>
    run(path, options),
  );
}

async function run(path: string, options: RunOptions): Promise<void> {
  const openWriter = WRITERS[extname(options.out).toLowerCase()];
  if (!openWriter)
    throw new InputError(
      `--out ${options.out}: the extension picks the format. End the name in .tum, .csv, .mcap or .geojson`,
    );
  if (options.truth !== undefined && options.report === undefined)
    throw new InputError("--truth: only the report uses it. Add --report FILE.html, or score the trajectory with eval");
  if ((options.align ?? options.point) && options.truth === undefined)
    throw new InputError("--align and --point say how to compare with the truth. Add --truth FILE");
  if ((options.topic ?? options.set) && options.truth === undefined)
    throw new InputError("--topic and --set say how to read the truth. Add --truth FILE");
  const began = performance.now();
  const flight = await openFlight(path, warn);
  const { sensors } = await loadSensors(options.sensor);
  refuseClashes(
    [...flight.files, ...(options.sensor ?? []), ...filesAt(options.truth)],
    [options.out, options.summary, options.report],
  );

  // All are opened now, so that a bad path shows before the work and not after it.
  const out = new OutputFile(options.out);
  const summaryFile = options.summary === undefined ? undefined : new OutputFile(options.summary);
  const report =
    options.report === undefined
      ? undefined
      : await (await import("./report")).openReport(options.report, flight, options);
  const writer = await openWriter((content) => out.write(content), positionsOf(flight.config.anchors), flight.config);
  const result = await replayFlight(flight, {
    ...options,
    sensors,
    witness: report?.witness,
    onEstimate: writer.estimate,
    // Smoothed estimates all come at the end, so the statuses of the flight have no place among them.
    onStatus: options.smooth ? writer.frame : writer.status,
    onWarning: warn,
    onProgress: (fraction) => showProgress("Fusing", fraction),
  });
  writer.status?.(result.status);
  await writer.finish?.();
  const summary = { ...result, elapsed: (performance.now() - began) / 1000 };
  summaryFile?.write(`${JSON.stringify(summary, null, 2)}\n`);
  const verdict = report ? report.finish(result) : result.headline;
  OutputFile.commitAll([out, summaryFile, report?.file]);
  print(summaryText({ ...summary, estimates: writer.count?.() ?? summary.estimates }, flight.streams, options.out));
  print(verdict);
}
