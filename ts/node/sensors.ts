import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { InputError } from "../errors";
import { checkOptions } from "../estimator/options";
import type { SensorDefinition } from "../sensors/model/types";

/** What `--sensor` names. Another thread loads them anew, from the URLs. */
export async function loadSensors(paths: string[] = []): Promise<{ sensors: SensorDefinition[]; urls: string[] }> {
  const missing = paths.find((path) => !existsSync(path));
  if (missing !== undefined) throw new InputError(`--sensor ${missing}: there is no such file. Check the path`);
  if (paths.length === 0) return { sensors: [], urls: [] };
  // It calls import(), which the commands' cached script cannot.
  const { importSensor } = await import("../sensors/model/load");
  const urls = paths.map((path) => pathToFileURL(path).href);
  const sensors = await Promise.all(urls.map((url, index) => importSensor(url, `--sensor ${paths[index]}`)));
  checkOptions({ sensors });
  return { sensors, urls };
}
