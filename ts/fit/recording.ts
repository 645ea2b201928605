// A flight's samples in memory, as a fit goes through them several times.
import { inletOf } from "../estimator/sample";
import type { Estimator, SampleOf } from "../estimator/types";
import { feedFlight } from "../flight/merge";
import type { Flight, SensorStream } from "../flight/streams";
import type { Batch } from "../formats/stream";
import { KINDS } from "../sensors";
import { type AnySample, copySample } from "../sensors/contract/fields";
import type { SensorKind } from "../sensors/contract/kind";
import { rowReader } from "../sensors/tools/rows";

type Visit = (entry: { kind: SensorKind; sample: AnySample }, index: number) => void;

/** In the order in which an estimator is to be given them. A sample's object may be used again for the next. */
export interface Recording {
  /** Every index is below it. */
  readonly length: number;
  forEach(visit: Visit): void;
  /** Where that is quicker than to pass over the others: the samples of one type. */
  only?(type: string): Recording;
}

/** Gives a stream's samples one after another. */
function cursorOver({ kind, name, stream }: SensorStream, batches: Float64Array[]) {
  const read = rowReader(kind, name, stream);
  const entry = { kind, sample: { time: NaN } };
  let [batch, at] = [0, 0];
  return () => {
    for (; at === batches[batch].length; at = 0) batch++;
    entry.sample = read(batches[batch], at);
    at += stream.width;
    return entry;
  };
}

/** It keeps the rows, which take a quarter of the room that objects would. */
export async function recordFlight(flight: Flight, onProgress?: (fraction: number) => void): Promise<Recording> {
  const rows = flight.streams.map((): Float64Array[] => []);
  const streams = flight.streams.map((sensor, index): SensorStream => {
    async function* batches(): AsyncGenerator<Batch> {
      for await (const batch of sensor.stream.batches()) {
        rows[index].push(batch.rows.slice());
        yield batch;
      }
    }
    return { ...sensor, stream: { ...sensor.stream, batches } };
  });
  let [turns, length] = [new Uint16Array(1024), 0];
  function note(stream: number): void {
    if (length === turns.length) {
      const longer = new Uint16Array(2 * length);
      longer.set(turns);
      turns = longer;
    }
    turns[length++] = stream;
  }
  await feedFlight({ ...flight, streams }, (sensor) => note.bind(undefined, streams.indexOf(sensor)), { onProgress });
  const part = (type?: string): Recording => ({
    length,
    only: part,
    forEach(visit) {
      const cursors = streams.map((sensor, index) =>
        !type || sensor.kind.type === type ? cursorOver(sensor, rows[index]) : undefined,
      );
      for (let index = 0; index < length; index++) {
        const entry = cursors[turns[index]]?.();
        if (entry) visit(entry, index);
      }
    },
  });
  return part();
}

export const leavingOut = (recording: Recording, types: readonly string[]): Recording => ({
  length: recording.length,
  forEach: (visit) => recording.forEach((entry, index) => types.includes(entry.kind.type) || visit(entry, index)),
});

const PROGRESS_SAMPLES = 4096;

/** To the end of the flight. */
export function play(recording: Recording, estimator: Estimator, onProgress?: (fraction: number) => void): void {
  const inlets = new Map(KINDS.map((kind) => [kind, inletOf(estimator, kind)]));
  recording.forEach(({ kind, sample }, index) => {
    inlets.get(kind)?.(sample);
    if (index % PROGRESS_SAMPLES === 0) onProgress?.(index / recording.length);
  });
  estimator.flush();
}

type Type = "imu" | "range" | "odometry" | "fix" | "rangefinder";

/** As they were read, so some may be junk. `visit` must copy what it keeps. */
export function forEachOf<Of extends Type>(
  recording: Recording,
  type: Of,
  visit: (sample: SampleOf<Of>, kind: SensorKind) => void,
): void {
  (recording.only?.(type) ?? recording).forEach(({ kind, sample }) => {
    if (kind.type === type) visit(sample as unknown as SampleOf<Of>, kind);
  });
}

export function samplesOf<Of extends Type>(recording: Recording, type: Of): SampleOf<Of>[] {
  const samples: SampleOf<Of>[] = [];
  forEachOf(recording, type, (sample, { fields }) => samples.push(copySample(fields, sample)));
  return samples;
}
