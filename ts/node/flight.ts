import { dirname, join } from "node:path";
import { InputError } from "../errors";
import { requireFlightFile } from "../flight/identify";
import { loadFlight } from "../flight/load";
import { isJsonLines } from "../flight/record-stream";
import type { Flight } from "../flight/streams";
import type { Warn } from "../formats/source";
import { diskFolder, fileSource, namesIn } from "./files";

export const FLIGHT_FILE = /^flight\.ya?ml$/i;

export function flightFileIn(path: string): string {
  const names = namesIn(path);
  if (!names) return path;
  const name = names.find((other) => FLIGHT_FILE.test(other));
  if (name) return join(path, name);
  const others = names.filter((other) => /\.ya?ml$/i.test(other) && other !== "metadata.yaml");
  const cure = others.length
    ? `Name the flight file: ${others.join(" or ")}`
    : "Name a flight file, or the folder of one";
  throw new InputError(`${path}: holds no flight.yaml. ${cure}`);
}

/** `path` is a flight file, a folder that holds `flight.yaml`, or what `live --record` wrote. */
export async function openFlight(path: string, warn: Warn): Promise<Flight> {
  const file = flightFileIn(path);
  const source = fileSource(file);
  if (await isJsonLines(source)) return (await import("../flight/recorded")).loadRecorded(source, warn);
  await requireFlightFile(source);
  return loadFlight(source, diskFolder(dirname(file)), warn);
}
