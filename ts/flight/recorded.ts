// What `live --record` wrote, as a flight to replay.
import { InputError } from "../errors";
import { kindOfType } from "../estimator/sample";
import { sensorsIn } from "../estimator/settings";
import type { Rig } from "../formats/links";
import { type ByteSource, folderOf, memorySource, type Warn } from "../formats/source";
import { delayed } from "../formats/stream";
import { lineChunks } from "../formats/text";
import { isCommand, type RecordedCommand } from "./commands";
import { isObject, parseJson } from "./lines";
import { sensorsInUse } from "./load";
import type { OwnKeys, OwnStream } from "./own";
import { belongsTo, inputsOf, linesOf, recordStream, samplesOf } from "./record-stream";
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

/** Which streams have samples, and the commands among those. */
async function contentsOf(
  source: ByteSource,
  keys: Setup["keys"],
  rig: Rig,
  warn: Warn,
): Promise<{ counts: Map<string, number>; commands: RecordedCommand[] }> {
  const tests = sensorsIn(keys).map((sensor) => ({ key: sensor.key, isOwn: belongsTo(sensor, rig) }));
  const counts = new Map<string, number>();
  const commands: RecordedCommand[] = [];
  for await (const { inputs } of inputsOf(source, warn)) {
    for (const input of inputs) {
      if (isCommand(input)) {
        commands.push({ command: input, after: Object.fromEntries(counts) });
        continue;
      }
      const key = kindOfType(input.type) ? tests.find(({ isOwn }) => isOwn(input))?.key : input.type;
      if (key !== undefined) counts.set(key, (counts.get(key) ?? 0) + 1);
    }
  }
  return { counts, commands };
}

function ownStream(source: ByteSource, name: string, { timeOffset = 0 }: OwnKeys, warn: Warn): OwnStream {
  async function* batches(): ReturnType<OwnStream["batches"]> {
    for await (const { samples, progress } of samplesOf(source, warn))
      yield { samples: samples.filter(({ type }) => type === name), progress };
  }
  return { name, timeOffset, batches };
}

export async function loadRecorded(source: ByteSource, warn: Warn): Promise<Flight> {
  // JSON is YAML.
  const settings = memorySource(source.name, JSON.stringify(await recordedKeys(source)));
  const { config, keys, survey } = await loadSetup(settings, folderOf([]), warn);
  const surveyor = survey && new Surveyor(survey);
  const anchors = surveyor ? await surveyed(source, surveyor, warn) : config.anchors;

  const rig = rigOf({ ...config, anchors });
  const { counts, commands } = await contentsOf(source, keys, rig, warn);
  // A recording names no files, so only its lines show whether a kind that every configuration has was in use.
  const certain = sensorsInUse(keys).map(({ key }) => key);
  const heard = sensorsIn<StreamKeys>(keys).filter(({ key }) => certain.includes(key) || counts.has(key));
  const streams = heard.map((sensor): SensorStream => {
    const { kind, name, key } = sensor;
    const stream = recordStream(source, sensor, rig, warn);
    const offsets = timeOffsetsOf(sensor);
    return { kind, name, key, stream: delayed(stream, offsets.reader), timeOffset: offsets.estimator };
  });
  return {
    name: source.name,
    files: [source.name],
    config: { ...config, anchors },
    streams,
    own: Object.entries(keys.sensors ?? {}).map(([name, own]) => ownStream(source, name, own, warn)),
    commands,
    surveyReadings: surveyor?.readings,
  };
}
