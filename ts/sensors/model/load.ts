// A user's own sensors, from the modules that export them.
import { InputError } from "../../errors";
import { defineSensor } from "./define";
import type { SensorDefinition } from "./types";

export async function importSensor(url: string, shownAs = url): Promise<SensorDefinition> {
  try {
    const { default: definition } = (await import(url)) as { default?: SensorDefinition };
    if (!definition) throw new InputError("has no default export. Write: export default defineSensor({ … })");
    return defineSensor(definition);
  } catch (error) {
    throw new InputError(`${shownAs}: ${error instanceof Error ? error.message : String(error)}`, { cause: error });
  }
}

export const importSensors = (urls: readonly string[] = []): Promise<SensorDefinition[]> =>
  Promise.all(urls.map((url) => importSensor(url)));
