// From a flight and the text of its file to the calibration and the text of the new file.
import { Document, visit } from "yaml";
import type { Backend } from "../../estimator/types";
import { isJsonLines } from "../../flight/record-stream";
import { recordedKeys } from "../../flight/recorded";
import type { Flight } from "../../flight/streams";
import { readYaml } from "../../flight/yaml";
import type { ByteSource } from "../../formats/source";
import { median } from "../../geometry/statistics";
import type { Vector3 } from "../../geometry/vector";
import { positionsOf, roughly, sigmaOf } from "../../sensors/radio/places";
import type { SurveyReading } from "../../survey/types";
import { calibrateFlight } from "../calibrate";
import type { Baseline, CalibrationProgress, CalibrationResult } from "../types";
import { withoutDefaults } from "./defaults";
import { type Change, rewrite } from "./rewrite";

/** A survey's anchors start as rough ones. Their heights are only the user's word. */
const SURVEY_SIGMA_METRES = 0.5;

/** All that a report shows. */
export interface CalibrationRecord {
  name: string;
  result: CalibrationResult;
  /** The anchors that were given exactly. */
  known: Record<string, Vector3>;
  /** The new flight file's name, if one is written or offered. */
  out?: string;
}

export interface JobOptions {
  backend?: Backend;
  onProgress?: (progress: CalibrationProgress) => void;
  /** Gives each path in the flight file as the new file must name it. */
  moved?: (path: string) => string;
}

/** One median for each pair of the anchors `ids`. */
export function baselinesOf(readings: SurveyReading[], ids: string[]): Baseline[] {
  const pairs = new Map<string, { from: string; to: string; ranges: number[] }>();
  for (const reading of readings) {
    const [from, to] = [String(reading.from), String(reading.to)].sort();
    if (from === to || !ids.includes(from) || !ids.includes(to) || !(reading.range > 0)) continue;
    const key = JSON.stringify([from, to]);
    const pair = pairs.get(key) ?? { from, to, ranges: [] };
    pairs.set(key, pair);
    pair.ranges.push(reading.range);
  }
  return [...pairs.values()].map(({ from, to, ranges }) => ({ from, to, metres: median(ranges) }));
}

/** A record's first line, as a flight file whose streams name the record. */
async function recordAsYaml(source: ByteSource, { streams }: Flight): Promise<string> {
  const document = new Document(withoutDefaults(await recordedKeys(source)));
  visit(document, { Seq: (_, list) => void (list.flow = true) });
  const file = source.name.split(/[\\/]/).at(-1);
  for (const { kind, name } of streams) document.setIn([kind.key, ...(name ? [name] : []), "file"], file);
  return document.toString();
}

async function settingsOf(source: ByteSource, flight: Flight): Promise<{ text: string; listsAnchors: boolean }> {
  if (await isJsonLines(source))
    return { text: await recordAsYaml(source, flight), listsAnchors: !flight.surveyReadings };
  const { text, value } = await readYaml(source);
  const { anchors } = value as { anchors?: object | string };
  const isTable = typeof anchors === "string" || (anchors && "file" in anchors && typeof anchors.file === "string");
  return { text, listsAnchors: anchors !== undefined && !isTable };
}

/** `source` is the file that `flight` was loaded from. */
export async function calibrateFile(
  source: ByteSource,
  flight: Flight,
  { moved, backend, onProgress }: JobOptions,
): Promise<{ record: CalibrationRecord; yaml: string }> {
  const { text, listsAnchors } = await settingsOf(source, flight);
  const { config, surveyReadings } = flight;
  const anchors = surveyReadings ? roughly(positionsOf(config.anchors), SURVEY_SIGMA_METRES) : config.anchors;
  const baselines = surveyReadings && baselinesOf(surveyReadings, Object.keys(anchors));
  const result = await calibrateFlight(
    { ...flight, config: { ...config, anchors } },
    { backend, onProgress, baselines },
  );
  // Anchors that a table or a survey gave are written out once they change.
  const mustList = !listsAnchors && result.changes.some(({ path }) => path[0] === "anchors");
  const listing: Change[] = mustList ? [{ path: ["anchors"], value: anchors }] : [];
  const known = positionsOf(Object.fromEntries(Object.entries(anchors).filter(([, place]) => sigmaOf(place) === 0)));
  return { record: { name: flight.name, result, known }, yaml: rewrite(text, [...listing, ...result.changes], moved) };
}
