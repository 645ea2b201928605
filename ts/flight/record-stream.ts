// One sensor's samples, out of what `live --record` wrote.
import type { Sample } from "../estimator/sample";
import type { Rig } from "../formats/links";
import { type ByteSource, type Folder, readBytes, type Warn } from "../formats/source";
import { type Batch, RowBuffer, type SampleStream } from "../formats/stream";
import { IdTable } from "../formats/table/ids";
import { decode, lineChunks } from "../formats/text";
import { partsOf } from "../sensors/contract/fields";
import type { Instance } from "../sensors/contract/kind";
import { appendRow, rowWidth } from "../sensors/tools/rows";
import { spreadBursts } from "./bursts";
import { type Command, isCommand, isQuery } from "./commands";
import { isObject, parseJson, parseLine } from "./lines";

export async function isJsonLines(source: ByteSource): Promise<boolean> {
  const head = decode(await readBytes(source, 0, 32));
  return /\.(jsonl|ndjson)$/i.test(source.name) || /^\s*\{\s*"type"\s*:/.test(head);
}

/** Undefined for any other kind of file, and for a folder. */
export async function recordAt(folder: Folder, path: string): Promise<ByteSource | undefined> {
  if (await folder.list(path)) return undefined;
  const source = await folder.open(path);
  return (await isJsonLines(source)) ? source : undefined;
}

export const linesOf = (bytes: Uint8Array): string[] =>
  decode(bytes)
    .split(/\r\n?|\n/)
    .slice(0, -1);

/** The first line tells which of the other types are those of the user's sensors. */
function ownNamesIn(line: string): string[] {
  const fields = parseJson(line);
  return isObject(fields) && fields.type === "flight" && isObject(fields.sensors) ? Object.keys(fields.sensors) : [];
}

export async function* inputsOf(
  source: ByteSource,
  warn: Warn,
): AsyncGenerator<{ inputs: (Sample | Command)[]; progress: number }> {
  let own: string[] | undefined;
  let [lineNumber, damaged, firstFault] = [0, 0, ""];
  for await (const { bytes, progress } of lineChunks(source)) {
    const inputs: (Sample | Command)[] = [];
    for (const line of linesOf(bytes)) {
      if (!own && line.trim()) own = ownNamesIn(line);
      const sample = parseLine(line, undefined, own);
      lineNumber++;
      if (typeof sample === "object" && !isQuery(sample)) inputs.push(sample);
      else if (typeof sample === "string" && damaged++ === 0) firstFault = `${source.name}:${lineNumber}: ${sample}`;
    }
    yield { inputs, progress };
  }
  if (damaged) warn(`${firstFault}. Lines left out as damaged: ${damaged}`);
}

export async function* samplesOf(
  source: ByteSource,
  warn: Warn,
): AsyncGenerator<{ samples: Sample[]; progress: number }> {
  for await (const { inputs, progress } of inputsOf(source, warn))
    yield { samples: inputs.filter((input): input is Sample => !isCommand(input)), progress };
}

type Sensor = Omit<Instance<unknown>, "settings">;

/** Whether a sample belongs in a sensor's stream. */
export function belongsTo({ kind, name }: Sensor, { anchors, antennas }: Rig): (sample: Sample) => boolean {
  const anchorsOnly = new Set<unknown>(anchors.filter((id) => !antennas.includes(id)));
  const isSurveyReading = (sample: Sample): boolean =>
    sample.type === "range" && anchorsOnly.has(sample.antenna) && anchorsOnly.has(sample.anchor);
  return (sample) =>
    sample.type === kind.type && (!name || partsOf(sample).source === name) && !isSurveyReading(sample);
}

export function recordStream(source: ByteSource, sensor: Sensor, rig: Rig, warn: Warn): SampleStream {
  const [{ kind, name, key }, { antennas }] = [sensor, rig];
  const ids = new IdTable(source.name);
  const isOwn = belongsTo(sensor, rig);
  async function* batches(): AsyncGenerator<Batch> {
    const rows = new RowBuffer();
    for await (const { samples, progress } of samplesOf(source, warn)) {
      for (const sample of samples.filter(isOwn))
        appendRow(kind, { antenna: antennas.length === 1 ? antennas[0] : "", ...sample } as Sample, ids, rows);
      yield { rows: rows.take(), progress };
    }
  }
  const stream = { name: `${source.name} (${name || key})`, width: rowWidth(kind), ids: ids.ids, batches };
  // As live use did, which could not read ahead.
  return kind.key === "imu" ? spreadBursts(stream, key, warn, false) : stream;
}
