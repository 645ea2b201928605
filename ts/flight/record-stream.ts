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
import { parseLine } from "./lines";

export async function isJsonLines(source: ByteSource): Promise<boolean> {
  const head = new TextDecoder().decode(await readBytes(source, 0, 32));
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

export async function* samplesOf(
  source: ByteSource,
  warn: Warn,
): AsyncGenerator<{ samples: Sample[]; progress: number }> {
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

export function recordStream(
  source: ByteSource,
  { kind, name, key }: Omit<Instance<unknown>, "settings">,
  { anchors, antennas }: Rig,
  warn: Warn,
): SampleStream {
  const ids = new IdTable(source.name);
  const anchorsOnly = new Set<unknown>(anchors.filter((id) => !antennas.includes(id)));
  const isSurveyReading = (sample: Sample): boolean =>
    sample.type === "range" && anchorsOnly.has(sample.antenna) && anchorsOnly.has(sample.anchor);
  const isOwn = (sample: Sample): boolean =>
    sample.type === kind.type && (!name || partsOf(sample).source === name) && !isSurveyReading(sample);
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
