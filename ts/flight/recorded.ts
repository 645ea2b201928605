// What `live --record` wrote, as a flight to replay.
import { InputError } from "../errors";
import { sensorsIn } from "../estimator/settings";
import { type ByteSource, folderOf, memorySource, type Warn } from "../formats/source";
import { delayed } from "../formats/stream";
import { lineChunks } from "../formats/text";
import type { Instance } from "../sensors/contract/kind";
import { isObject, parseJson } from "./lines";
import { sensorsInUse } from "./load";
import { linesOf, recordStream, samplesOf } from "./record-stream";
import type { StreamKeys } from "./schema";
import { loadSetup, type Setup } from "./setup";
import { type Flight, rigOf, type SensorStream, timeOffsetsOf } from "./streams";
import { Surveyor } from "./surveyor";

/** The first line, as the keys of a flight file. */
export async function recordedKeys(source: ByteSource): Promise<Record<string, unknown>> {
  const first = await lineChunks(source).next();
  const line = first.done ? "" : (linesOf(first.value.bytes).find((text) => text.trim()) ?? "");
  const fields = parseJson(line);
  if (isObject(fields) && fields.type === "flight") return { ...fields, type: undefined };
  throw new InputError(
    `${source.name}:1: is not the line of settings that "live --record" writes first. Pipe the file into "viral-fusion live FLIGHT"`,
  );
}

async function surveyed(source: ByteSource, surveyor: Surveyor, warn: Warn): Promise<Flight["config"]["anchors"]> {
  for await (const { samples } of samplesOf(source, warn)) {
    for (const sample of samples) surveyor.take(sample);
    if (surveyor.anchors) return surveyor.anchors;
  }
  throw new InputError(`${source.name}: the survey never finished. It was waiting for ${surveyor.waitingFor}`);
}

/** A recording names no files, so only its lines show whether a kind that every configuration has was in use. */
async function sensorsHeard(source: ByteSource, keys: Setup["keys"], warn: Warn): Promise<Instance<StreamKeys>[]> {
  const all = sensorsIn<StreamKeys>(keys);
  const certain = sensorsInUse(keys).map(({ key }) => key);
  if (certain.length === all.length) return all;
  const types = new Set<string>();
  for await (const { samples } of samplesOf(source, warn)) for (const { type } of samples) types.add(type);
  return all.filter(({ key, kind }) => certain.includes(key) || types.has(kind.type));
}

export async function loadRecorded(source: ByteSource, warn: Warn): Promise<Flight> {
  // JSON is YAML.
  const settings = memorySource(source.name, JSON.stringify(await recordedKeys(source)));
  const { config, keys, survey } = await loadSetup(settings, folderOf([]), warn);
  const surveyor = survey && new Surveyor(survey);
  const anchors = surveyor ? await surveyed(source, surveyor, warn) : config.anchors;

  const streams = (await sensorsHeard(source, keys, warn)).map((sensor): SensorStream => {
    const { kind, name, key } = sensor;
    const stream = recordStream(source, sensor, rigOf({ ...config, anchors }), warn);
    const offsets = timeOffsetsOf(sensor);
    return { kind, name, key, stream: delayed(stream, offsets.reader), timeOffset: offsets.estimator };
  });
  return {
    name: source.name,
    files: [source.name],
    config: { ...config, anchors },
    streams,
    surveyReadings: surveyor?.readings,
  };
}
