// From a flight file to the estimator's configuration and the streams to feed it.
import { explain } from "../../config/explain";
import { parseConfig } from "../../config/parse";
import type { Settings } from "../../config/schema";
import { InputError } from "../../errors";
import { Inputs } from "../open";
import type { ByteSource, Folder, Warn } from "../source";
import { delayed, type RangeStream, type Stream } from "../stream";
import { flightSchema, imuFileShape, odometryFileShape, rangesFileShape, type FlightFile } from "./schema";
import { readYaml, type YamlFile } from "./yaml";

export interface Flight {
  /** The flight file's. */
  name: string;
  /** The names of all the files that it reads, its own included. */
  files: string[];
  config: Settings;
  imu?: Stream;
  ranges: RangeStream;
  odometry: Record<string, Stream>;
}

function without(settings: object, fileShape: object): object {
  return Object.fromEntries(Object.entries(settings).filter(([key]) => !Object.hasOwn(fileShape, key)));
}

export function validate(yaml: YamlFile): FlightFile {
  const { value } = yaml;
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new InputError(`${yaml.placeOf([])}: is not a flight file, which has the keys anchors, antennas and ranges`);
  }
  const result = flightSchema.safeParse(value);
  if (result.success) return result.data;
  const { path, message } = explain(flightSchema, value, result.error.issues);
  throw new InputError(`${yaml.placeOf(path)}: ${message}`);
}

/** Puts the key's place before an error that does not show it. */
export async function at<Result>(
  yaml: YamlFile,
  path: string[],
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${yaml.placeOf(path)}: ${path.join(".")}: ${error.message}`, { cause: error });
  }
}

/** A replay needs the file that live use does without. */
function filed<Keys extends { file?: string }>(yaml: YamlFile, path: string[], keys: Keys) {
  const [key, { file }] = [path.join("."), keys];
  if (file !== undefined) return { ...keys, file, key };
  throw new InputError(`${yaml.placeOf(path)}: ${key}.file: is missing. Give the name of a table or a recording`);
}

export const surveyIds = (yaml: YamlFile, ids: (string | number)[]): string[] =>
  ids.map((id, index) => yaml.textAt(["survey", "anchors", index]) ?? String(id));

export async function findAnchors({ anchors, survey }: FlightFile, yaml: YamlFile, inputs: Inputs): Promise<object> {
  if (survey && anchors) throw new InputError(`${yaml.placeOf(["survey"])}: has both anchors and survey. Keep one`);
  if (survey) {
    const keys = { ...filed(yaml, ["survey"], survey), anchors: surveyIds(yaml, survey.anchors) };
    const { surveyAnchors } = await import("../../survey/survey");
    return at(yaml, ["survey"], async () => surveyAnchors(await inputs.surveyReadings(keys), keys).anchors);
  }
  if (!anchors)
    throw new InputError(`${yaml.placeOf([])}: anchors: is missing. Give each id its [x, y, z], or give a survey`);
  const table = typeof anchors === "string" ? { file: anchors } : anchors;
  if (!isTable(table)) return table;
  const { readAnchors } = await import("../table/anchors");
  return at(yaml, ["anchors"], async () =>
    readAnchors(await inputs.folder.open(table.file), { ...table, warn: inputs.warn }),
  );
}

const isTable = (anchors: { file?: unknown }): anchors is { file: string } => typeof anchors.file === "string";

/** The flight file, less all that the estimator has no use for. */
export function configOf(file: FlightFile, anchors: object): Settings {
  const sources = Object.entries(file.odometry);
  return parseConfig({
    ...without(file, { survey: true, body: true }),
    anchors,
    imu: file.imu && without(file.imu, imuFileShape),
    ranges: without(file.ranges, rangesFileShape),
    odometry: Object.fromEntries(sources.map(([name, keys]) => [name, without(keys, odometryFileShape)])),
  });
}

/** The files that `source` names are looked for in `folder`. */
export async function loadFlight(source: ByteSource, folder: Folder, warn: Warn): Promise<Flight> {
  const yaml = await readYaml(source);
  const file = validate(yaml);
  const inputs = new Inputs(folder, warn);
  const anchors = await findAnchors(file, yaml, inputs);
  const config = await at(yaml, ["anchors"], () => configOf(file, anchors));

  const rig = { anchors: Object.keys(config.anchors), antennas: Object.keys(config.antennas) };
  const imuKeys = file.imu && filed(yaml, ["imu"], file.imu);
  const imu = imuKeys && (await at(yaml, ["imu"], () => inputs.imu(imuKeys)));
  const rangeKeys = filed(yaml, ["ranges"], file.ranges);
  const ranges = await at(yaml, ["ranges"], () => inputs.ranges(rig, rangeKeys));
  const odometry: [string, Stream][] = [];
  for (const [name, given] of Object.entries(file.odometry)) {
    const keys = filed(yaml, ["odometry", name], given);
    odometry.push([name, await at(yaml, ["odometry", name], () => inputs.poses(keys))]);
  }
  return {
    name: source.name,
    files: [source.name, ...inputs.files],
    config,
    imu: imu && delayed(imu, imuKeys.timeOffset),
    ranges: delayed(ranges, file.ranges.timeOffset),
    odometry: Object.fromEntries(odometry),
  };
}
