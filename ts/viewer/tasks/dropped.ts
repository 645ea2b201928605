// Finds the flight, and its truth, among the files that were dropped.
import { InputError } from "../../errors";
import { containerOf } from "../../formats/ros/detect";
import { blobSource, folderOf, type ByteSource, type Folder } from "../../formats/source";
import { listed } from "../../formats/wording";
import type { DroppedFile } from "./messages";

const FLIGHT_FILE = /(^|\/)flight\.ya?ml$/i;
const TRUTH_FILE = /(^|\/)truth\.(tum|csv|txt)$/i;

export interface DroppedFlight {
  name: string;
  source: ByteSource;
  /** The one that holds `source`. */
  folder: Folder;
  truthPath?: string;
}

const isSettings = (path: string): boolean => /\.ya?ml$/i.test(path) && !/(^|\/)metadata\.yaml$/.test(path);

async function flightPath(files: DroppedFile[]): Promise<string> {
  const settings = files.map(({ path }) => path).filter(isSettings);
  const named = settings.filter((path) => FLIGHT_FILE.test(path));
  const candidates = named.length > 0 ? named : settings;
  if (candidates.length === 1) return candidates[0];
  if (candidates.length > 1) throw new InputError(`There are several flight files: ${listed(candidates)}. Give one`);
  for (const { path, blob } of files) {
    if (!(await containerOf(blobSource(path, blob)))) continue;
    throw new InputError(
      `${path}: is a recording, not a flight file. Write one with "viral-fusion check RECORDING --init flight.yaml", and give both`,
    );
  }
  const given = listed(files.map(({ path }) => path)) || "an empty folder";
  throw new InputError(`There is no flight.yaml in ${given}. Give a flight's folder, or a recording with its yaml`);
}

export async function findFlight(files: DroppedFile[]): Promise<DroppedFlight> {
  const path = await flightPath(files);
  const root = path.slice(0, path.lastIndexOf("/") + 1);
  const inside = files.filter((file) => file.path.startsWith(root));
  const sources = inside.map((file) => blobSource(file.path.slice(root.length), file.blob));
  const folder = folderOf(sources);
  // A page sees no path outside what it was given, so a file that is named by one is looked for by its last part.
  const locate = async (wanted: string): Promise<string> => {
    const tidy = wanted.replaceAll("\\", "/");
    const isGiven = sources.some(({ name }) => name === tidy) || (await folder.list(tidy));
    const last = tidy.split("/").findLast(Boolean) ?? tidy;
    return !isGiven && (await folder.list(""))?.includes(last) ? last : tidy;
  };
  return {
    name: root && FLIGHT_FILE.test(path) ? root.slice(0, -1) : path,
    source: await folder.open(path.slice(root.length)),
    folder: {
      open: async (wanted) => folder.open(await locate(wanted)),
      list: async (wanted) => folder.list(await locate(wanted)),
    },
    truthPath: sources.find(({ name }) => TRUTH_FILE.test(name))?.name,
  };
}
