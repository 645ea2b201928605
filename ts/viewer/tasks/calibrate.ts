// Calibrates a flight that was dropped on the page, as `calibrate` does.
import { calibrateFile } from "../../calibrate/output/job";
import { loadFlight } from "../../flight/load";
import { findFlight } from "./dropped";
import type { Calibrated, Progress, Request } from "./messages";

export async function calibrate({ files }: Request<"calibrate">, progress: Progress): Promise<Calibrated> {
  const warnings = new Set<string>();
  const { name, source, folder } = await findFlight(files);
  const flight = await loadFlight(source, folder, (message) => warnings.add(message));
  const { record, yaml } = await calibrateFile(source, flight, { onProgress: ({ fraction }) => progress(fraction) });
  return { record: { ...record, name }, yaml, warnings: [...warnings] };
}
