// What `live --record` wrote, as a flight to replay.
import { InputError } from "../errors";
import type { Flight } from "../formats/flight/load";
import { folderOf, memorySource, type ByteSource, type Warn } from "../formats/source";
import { delayed, IMU_WIDTH, POSE_WIDTH, RANGE_WIDTH, RowBuffer, type Stream } from "../formats/stream";
import { IdTable } from "../formats/table/ids";
import { decode, lineChunks } from "../formats/text";
import { isObject, parseJson, parseLine } from "./lines/parse";
import { loadSetup, type Setup } from "./setup";
import { Surveyor } from "./surveyor";
import type { Sample } from "./types";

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

export async function loadRecorded(source: ByteSource, warn: Warn): Promise<Flight> {
  const { config, keys, survey } = await readSetup(source, warn);
  const surveyor = survey && new Surveyor(survey);
  const anchors = surveyor ? await surveyed(source, surveyor, warn) : config.anchors;

  const stream = (name: string, width: number, rowOf: (sample: Sample) => number[] | false): Stream => ({
    name: `${source.name} (${name})`,
    width,
    async *batches() {
      const rows = new RowBuffer();
      for await (const { samples, progress } of samplesOf(source, warn)) {
        for (const sample of samples) rows.append(rowOf(sample) || []);
        yield { rows: rows.take(), progress };
      }
    },
  });
  const imu = stream(
    "imu",
    IMU_WIDTH,
    (sample) => sample.type === "imu" && [sample.time, ...Array.from(sample.gyro), ...Array.from(sample.accel)],
  );
  const ids = new IdTable(source.name);
  const antennas = Object.keys(config.antennas);
  const ranges = stream("ranges", RANGE_WIDTH, (sample) => {
    if (sample.type !== "range" || surveyor?.take(sample)) return false;
    const { time, antenna = antennas.length === 1 ? antennas[0] : "", anchor, range, snr, leadingEdge } = sample;
    return [time, ids.indexOf(String(antenna)), ids.indexOf(String(anchor)), range, snr ?? NaN, leadingEdge ?? NaN];
  });
  const poses = (name: string): Stream =>
    stream(name, POSE_WIDTH, (sample) => {
      if (sample.type !== "odometry" || sample.source !== name) return false;
      const { w, x, y, z } = sample.orientation;
      return [sample.time, ...Array.from(sample.position), w, x, y, z, NaN, NaN, NaN];
    });
  return {
    name: source.name,
    files: [source.name],
    config: { ...config, anchors },
    imu: config.imu && delayed(imu, keys.imu?.timeOffset),
    ranges: delayed({ ...ranges, ids: ids.ids }, keys.ranges.timeOffset),
    odometry: Object.fromEntries(Object.keys(config.odometry).map((name) => [name, poses(name)])),
  };
}
