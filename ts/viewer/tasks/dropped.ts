// Finds the flight, and its truth, among the files that were dropped.
import { InputError } from "../../errors";
import { loadFlight } from "../../flight/load";
import { isJsonLines } from "../../flight/record-stream";
import { loadRecorded } from "../../flight/recorded";
import type { Flight } from "../../flight/streams";
import { containerOf } from "../../formats/ros/detect";
import { blobSource, type ByteSource, type Folder, type Warn } from "../../formats/source";
import { listed } from "../../formats/wording";
import type { DroppedFile, Fused } from "./messages";
import { droppedFolder, MOST_LISTED } from "./paths";

const FLIGHT_FILE = /(^|\/)flight\.ya?ml$/i;
const TRUTH_FILE = /(^|\/)truth\.(tum|csv|txt)$/i;

export interface DroppedFlight {
  name: string;
  source: ByteSource;
  /** The one that holds `source`. */
  folder: Folder;
  /** From `folder`. */
  truthPath?: string;
  root: string;
  choice: NonNullable<Fused["choice"]>;
}

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1);

const isSettings = (path: string): boolean => /\.ya?ml$/i.test(path) && !/(^|\/)metadata\.yaml$/.test(path);

/** What `live --record` wrote. A flight file beside it comes first, as it may hold a calibration. */
async function recordPaths(files: DroppedFile[]): Promise<string[]> {
  const paths: string[] = [];
  for (const { path, blob } of files) if (await isJsonLines(blobSource(path, blob))) paths.push(path);
  return paths;
}

/** The flight files of one folder, the likeliest first. */
async function flightPaths(files: DroppedFile[]): Promise<string[]> {
  const settings = files.map(({ path }) => path).filter(isSettings);
  const named = settings.filter((path) => FLIGHT_FILE.test(path));
  const all = settings.length > 0 ? settings : await recordPaths(files);
  const candidates = named.length > 0 ? named : all;
  if (new Set(candidates.map(folderOf)).size > 1)
    throw new InputError(`There are several flight files: ${listed(candidates, MOST_LISTED)}. Give one`);
  if (candidates.length > 0) {
    const beside = all.filter((path) => folderOf(path) === folderOf(candidates[0]) && !named.includes(path));
    return [...named, ...beside.sort((a, b) => a.length - b.length || (a < b ? -1 : 1))];
  }
  for (const { path, blob } of files) {
    if (!(await containerOf(blobSource(path, blob)))) continue;
    throw new InputError(
      `${path}: is a recording, not a flight file. Write one with "viral-fusion check RECORDING --init flight.yaml", and give both`,
    );
  }
  const given =
    listed(
      files.map(({ path }) => path),
      MOST_LISTED,
    ) || "an empty folder";
  throw new InputError(`There is no flight.yaml in ${given}. Give a flight's folder, or a recording with its yaml`);
}

/** The nearest to the flight file in its folder, or else one that was dropped by itself. */
function truthPath(files: DroppedFile[], root: string): string | undefined {
  const depth = (path: string): number => path.split("/").length;
  const truths = files.map(({ path }) => path).filter((path) => TRUTH_FILE.test(path));
  truths.sort((a, b) => depth(a) - depth(b) || (a < b ? 1 : -1));
  const inside = truths.find((path) => path.startsWith(root));
  const loose = truths.find((path) => depth(path) === 1);
  return inside?.slice(root.length) ?? (loose && "../".repeat(depth(root) - 1) + loose);
}

export async function findFlight(files: DroppedFile[], warn: Warn, chosen?: string): Promise<DroppedFlight> {
  const paths = await flightPaths(files);
  const path = chosen ?? paths[0];
  const root = folderOf(path);
  const folder = droppedFolder(files, root, warn);
  return {
    name: root && FLIGHT_FILE.test(path) ? root.slice(0, -1) : path,
    source: await folder.open(path.slice(root.length)),
    folder,
    truthPath: truthPath(files, root),
    root,
    choice: { path, paths },
  };
}

export const loadDropped = async ({ source, folder }: DroppedFlight, warn: Warn): Promise<Flight> =>
  (await isJsonLines(source)) ? loadRecorded(source, warn) : loadFlight(source, folder, warn);
