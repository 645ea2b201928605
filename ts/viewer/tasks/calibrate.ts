// Calibrates a flight that was dropped on the page, as `calibrate` does.
import { calibrateFile } from "../../calibrate/output/job";
import { findFlight, loadDropped } from "./dropped";
import type { Calibrated, Progress, Request } from "./messages";

export async function calibrate({ files, chosen }: Request<"calibrate">, progress: Progress): Promise<Calibrated> {
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const dropped = await findFlight(files, warn, chosen);
  const { name, source, root } = dropped;
  const flight = await loadDropped(dropped, warn);
  const { record, yaml } = await calibrateFile(source, flight, { onProgress: ({ fraction }) => progress(fraction) });
  return { record: { ...record, name }, yaml, root, warnings: [...warnings] };
}
