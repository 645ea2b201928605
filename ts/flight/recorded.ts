// What `live --record` wrote, as a flight to replay.
import { InputError } from "../errors";
import type { Sample } from "../estimator/sample";
import { sensorsIn } from "../estimator/settings";
import { type ByteSource, folderOf, memorySource, type Warn } from "../formats/source";
import { type Batch, delayed, RowBuffer } from "../formats/stream";
import { IdTable } from "../formats/table/ids";
import { decode, lineChunks } from "../formats/text";
import { partsOf } from "../sensing/fields";
import type { Instance } from "../sensing/kind";
import { appendRow, rowWidth } from "../tooling/rows";
import { isObject, parseJson, parseLine } from "./lines";
import { sensorsInUse } from "./load";
import type { StreamKeys } from "./schema";
import { loadSetup, type Setup } from "./setup";
import { type Flight, type SensorStream, timeOffsetsOf } from "./streams";
import { Surveyor } from "./surveyor";

const linesOf = (bytes: Uint8Array): string[] =>
  decode(bytes)
    .split(/\r\n?|\n/)
    .slice(0, -1);

async function readSetup(source: ByteSource, warn: Warn): Promise<Setup> {
  const first = await lineChunks(source).next();
  const line = first.done ? "" : (linesOf(first.value.bytes).find((text) => text.trim()) ?? "");
  const fields = parseJson(line);
  // JSON is YAML, and the line is a flight file but for its type.
  if (isObject(fields) && fields.type === "flight")
    return loadSetup(memorySource(source.name, JSON.stringify({ ...fields, type: undefined })), folderOf([]), warn);
  throw new InputError(
    `${source.name}:1: is not the line of settings that "live --record" writes first. Pipe the file into "viral-fusion live FLIGHT"`,
  );
}

async function* samplesOf(source: ByteSource, warn: Warn): AsyncGenerator<{ samples: Sample[]; progress: number }> {
  let [lineNumber, damaged, firstFault] = [0, 0, ""];
  for await (const { bytes, progress } of lineChunks(source)) {
    const samples: Sample[] = [];
    for (const line of linesOf(bytes)) {
      const sample = parseLine(line);
      lineNumber++;
      if (typeof sample === "object") samples.push(sample);
      else if (sample && damaged++ === 0) firstFault = `${source.name}:${lineNumber}: ${sample}`;
    }
    yield { samples, progress };
  }
  if (damaged) warn(`${firstFault}. Lines left out as damaged: ${damaged}`);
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
  const { config, keys, survey } = await readSetup(source, warn);
  const surveyor = survey && new Surveyor(survey);
  const anchors = surveyor ? await surveyed(source, surveyor, warn) : config.anchors;

  const antennas = Object.keys(config.antennas);
  const streams = (await sensorsHeard(source, keys, warn)).map((sensor): SensorStream => {
    const { kind, name, key } = sensor;
    const ids = new IdTable(source.name);
    const isOwn = (sample: Sample): boolean =>
      sample.type === kind.type && (!name || partsOf(sample).source === name) && !surveyor?.take(sample);
    async function* batches(): AsyncGenerator<Batch> {
      const rows = new RowBuffer();
      for await (const { samples, progress } of samplesOf(source, warn)) {
        for (const sample of samples.filter(isOwn))
          appendRow(kind, { antenna: antennas.length === 1 ? antennas[0] : "", ...sample } as Sample, ids, rows);
        yield { rows: rows.take(), progress };
      }
    }
    const stream = { name: `${source.name} (${name || key})`, width: rowWidth(kind), ids: ids.ids, batches };
    const offsets = timeOffsetsOf(sensor);
    return { kind, name, key, stream: delayed(stream, offsets.reader), timeOffset: offsets.estimator };
  });
  return { name: source.name, files: [source.name], config: { ...config, anchors }, streams };
}
