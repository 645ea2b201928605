// From a flight file to the estimator's configuration and the streams to feed it.
import { explain } from "../config/explain";
import { surroundingsShape } from "../config/site";
import { InputError } from "../errors";
import { parseConfig, sensorsIn, type Settings } from "../estimator/settings";
import type { EstimatorConfig } from "../estimator/types";
import { Inputs } from "../formats/open";
import type { ByteSource, Folder, Warn } from "../formats/source";
import { delayed } from "../formats/stream";
import { configOfSensors, type Instance } from "../sensors/contract/kind";
import { roughly } from "../sensors/radio/places";
import { toolsOf } from "../sensors/tools/list";
import { readCalibration } from "./calibration";
import { type Opener, openOnOneClock } from "./clocks";
import { openOwnTable, type OwnStream } from "./own";
import { openParts } from "./parts";
import { type AnchorFile, type FlightFile, flightSchema, type StreamKeys } from "./schema";
import { type Flight, rigOf, type SensorStream, timeOffsetsOf } from "./streams";
import { readYaml, type YamlFile } from "./yaml";

function without(settings: object, fileShape: object): object {
  return Object.fromEntries(Object.entries(settings).filter(([key]) => !Object.hasOwn(fileShape, key)));
}

export function validate(yaml: YamlFile): FlightFile {
  const { value } = yaml;
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw new InputError(`${yaml.placeOf([])}: is not a flight file, which has keys such as anchors, imu and ranges`);
  }
  const result = flightSchema.safeParse(value);
  if (result.success) return result.data as FlightFile;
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
function filed<Keys extends Pick<StreamKeys, "file">>(yaml: YamlFile, path: string[], keys: Keys) {
  const key = path.join(".");
  const file: Keys["file"] = keys.file;
  if (file !== undefined) return { ...keys, file, key };
  throw new InputError(`${yaml.placeOf(path)}: ${key}.file: is missing. Give the name of a table or a recording`);
}

export const surveyIds = (yaml: YamlFile, ids: (string | number)[]): string[] =>
  ids.map((id, index) => yaml.textAt(["survey", "anchors", index]) ?? String(id));

export const hasAnchors = ({ anchors = {}, survey }: FlightFile): boolean =>
  Boolean(survey) || Object.keys(anchors).length > 0;

const saysWhere = ({ settings }: Instance<StreamKeys>): boolean => (settings.file ?? settings.topic) !== undefined;

/** Whether it speaks of radios, or of no sensor at all. */
function needsAnchors(file: FlightFile): boolean {
  const all = sensorsIn<StreamKeys>({ ...file, anchors: undefined });
  const meant = all.filter((sensor) => sensor.kind.presence !== "always" || saysWhere(sensor));
  return (
    Object.keys(file.antennas).length > 0 ||
    meant.some(({ kind }) => kind.requires === "anchors") ||
    (meant.length === 0 && !file.sensors)
  );
}

export async function findAnchors(
  file: FlightFile,
  yaml: YamlFile,
  inputs: Inputs,
): Promise<{ anchors: object } & Pick<Flight, "surveyReadings">> {
  const { anchors, survey } = file;
  if (survey && anchors) throw new InputError(`${yaml.placeOf(["survey"])}: has both anchors and survey. Keep one`);
  if (survey) {
    const keys = { ...filed(yaml, ["survey"], survey), anchors: surveyIds(yaml, survey.anchors) };
    const { surveyAnchors } = await import("../survey/survey");
    return at(yaml, ["survey"], async () => {
      const surveyReadings = await inputs.surveyReadings(keys);
      return { anchors: surveyAnchors(surveyReadings, keys).anchors, surveyReadings };
    });
  }
  if (!hasAnchors(file) && needsAnchors(file))
    throw new InputError(`${yaml.placeOf([])}: anchors: is missing. Give each id its [x, y, z], or give a survey`);
  if (!anchors) return { anchors: {} };
  const table: AnchorFile | { file?: unknown } = typeof anchors === "string" ? { file: anchors } : anchors;
  if (!isTable(table)) return { anchors: table };
  const positions = await at(yaml, ["anchors"], () => inputs.anchors({ ...table, key: "anchors" }));
  if (table.zDown) for (const [id, [x, y, z]] of Object.entries(positions)) positions[id] = [x, 0 - y, 0 - z];
  return { anchors: table.sigma ? roughly(positions, table.sigma) : positions };
}

/** The same keys, with the calibration in place of its file's name. */
export async function withCalibration(file: FlightFile, yaml: YamlFile, { folder }: Inputs): Promise<FlightFile> {
  const { calibration: name } = file;
  if (typeof name !== "string") return file;
  return {
    ...file,
    calibration: await at(yaml, ["calibration"], async () => readCalibration(await folder.open(name))),
  };
}

const isTable = (anchors: { file?: unknown }): anchors is AnchorFile => typeof anchors.file === "string";

const FILE_ONLY = { survey: true, sensors: true, body: true, unknownDelay: true, mavlink: true, ros: true };

/** The flight file, less all that the estimator has no use for. */
export function estimatorKeys(file: FlightFile, anchors: object): EstimatorConfig {
  const sensors = configOfSensors(sensorsIn<object>({ ...file, anchors: undefined }), ({ kind, settings }) =>
    without(settings, toolsOf(kind).fileKeys),
  );
  return { ...without(file, { ...FILE_ONLY, ...surroundingsShape }), anchors, ...sensors } as EstimatorConfig;
}

export const configOf = (file: FlightFile, anchors: object): Settings => parseConfig(estimatorKeys(file, anchors));

/** A kind that every configuration has is in use only if it says where its samples are, or if no other finds the body. */
export function sensorsInUse(file: FlightFile): Instance<StreamKeys>[] {
  const all = sensorsIn<StreamKeys>(file);
  const hasOther = all.some(({ kind }) => kind.locates && kind.presence !== "always");
  return all.filter(
    (sensor) => sensor.kind.presence !== "always" || saysWhere(sensor) || (!hasOther && hasAnchors(file)),
  );
}

/** A stream is read more than once. */
function onceEach(warn: Warn): Warn {
  const said = new Set<string>();
  return (message) => void (said.has(message) || (said.add(message), warn(message)));
}

/** The files that `source` names are looked for in `folder`. */
export async function loadFlight(source: ByteSource, folder: Folder, warn: Warn): Promise<Flight> {
  const yaml = await readYaml(source);
  const inputs = new Inputs(folder, onceEach(warn));
  const file = await withCalibration(validate(yaml), yaml, inputs);
  const { anchors, surveyReadings } = await findAnchors(file, yaml, inputs);
  const config = await at(yaml, ["anchors"], () => configOf(file, anchors));

  const sensors = sensorsInUse(file);
  const openers = sensors.map((sensor): Opener => {
    const { kind, name, key } = sensor;
    const path = name ? [kind.key, name] : [key];
    const settings = filed(yaml, path, sensor.settings);
    const open: Opener["open"] = (clock) =>
      at(yaml, path, () => openParts(inputs, { ...sensor, settings: { ...settings, ...clock } }, rigOf(config)));
    return { key, timeOffset: settings.timeOffset ?? 0, open };
  });
  const streams = (await openOnOneClock(openers, inputs.warn)).map((stream, index): SensorStream => {
    const { kind, name, key } = sensors[index];
    const offsets = timeOffsetsOf(sensors[index]);
    return { kind, name, key, stream: delayed(stream, offsets.reader), timeOffset: offsets.estimator };
  });
  const [own, files]: [OwnStream[], string[]] = [[], [source.name, ...inputs.files]];
  for (const [name, keys] of Object.entries(file.sensors ?? {})) {
    const path = ["sensors", name];
    const { file: tableName } = filed(yaml, path, keys);
    await at(yaml, path, async () => {
      if (!keys.columns) throw new InputError("has no columns. List those that its residual reads, such as [metres]");
      const table = await folder.open(tableName as string);
      files.push(table.name);
      own.push(await openOwnTable(name, table, keys, inputs.warn));
    });
  }
  return { name: source.name, files, config, streams, own, surveyReadings };
}
