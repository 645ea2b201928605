// Calibrates a flight that was dropped on the page, as `calibrate` does.
import { calibrateFile } from "../../calibrate/output/job";
import { loadFlight } from "../../flight/load";
import { findFlight } from "./dropped";
import type { Calibrated, Progress, Request } from "./messages";

export async function calibrate({ files }: Request<"calibrate">, progress: Progress): Promise<Calibrated> {
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const { name, source, folder } = await findFlight(files, warn);
  const flight = await loadFlight(source, folder, warn);
  const { record, yaml } = await calibrateFile(source, flight, { onProgress: ({ fraction }) => progress(fraction) });
  return { record: { ...record, name }, yaml, warnings: [...warnings] };
}
