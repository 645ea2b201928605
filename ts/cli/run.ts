import { extname, resolve } from "node:path";
import { InputError } from "../errors";
import type { Backend } from "../estimator/types";
import { TEXT_FORMATS } from "../formats/estimates";
import { openFlight } from "../node/flight";
import { OutputFile } from "../node/output";
import { replayFlight } from "../replay/replay";
import { summaryText } from "./summary";
import { print, showProgress, warn } from "./terminal";

export interface RunOptions {
  out: string;
  backend?: Backend;
  rate: "step" | "imu";
  summary?: string;
}

export async function run(path: string, options: RunOptions): Promise<void> {
  const format = TEXT_FORMATS[extname(options.out).toLowerCase()];
  if (!format)
    throw new InputError(`--out ${options.out}: the extension picks the format. End the name in .tum or .csv`);
  const began = performance.now();
  const flight = await openFlight(path, warn);
  const taken = [flight, flight.imu, flight.ranges, ...Object.values(flight.odometry)].map(
    (input) => input && resolve(input.name),
  );
  for (const output of [options.out, options.summary ?? []].flat()) {
    if (taken.includes(resolve(output)))
      throw new InputError(`${output}: this run already uses that file. Choose another name`);
    taken.push(resolve(output));
  }

  // Both are opened now, so that a bad path shows before the work and not after it.
  const out = new OutputFile(options.out);
  const summaryFile = options.summary === undefined ? undefined : new OutputFile(options.summary);
  out.write(format.header);
  const result = await replayFlight(flight, {
    ...options,
    onEstimate: (estimate) => out.write(format.line(estimate)),
    onWarning: warn,
    onProgress: (fraction) => showProgress("Fusing", fraction),
  });
  out.commit();
  const summary = { ...result, elapsed: (performance.now() - began) / 1000 };
  summaryFile?.write(`${JSON.stringify(summary, null, 2)}\n`);
  summaryFile?.commit();
  print(summaryText(summary, options.out));
}
