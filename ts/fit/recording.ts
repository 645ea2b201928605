// A flight's samples in memory, as a fit goes through them several times.
import { inletOf } from "../estimator/sample";
import type { Estimator, SampleOf } from "../estimator/types";
import { feedFlight } from "../flight/merge";
import type { Flight } from "../flight/streams";
import { KINDS } from "../sensors";
import { type AnySample, copySample } from "../sensors/contract/fields";
import type { SensorKind } from "../sensors/contract/kind";

/** In the order in which an estimator is to be given them. */
export type Recording = { kind: SensorKind; sample: AnySample }[];

export async function recordFlight(flight: Flight, onProgress?: (fraction: number) => void): Promise<Recording> {
  const recording: Recording = [];
  await feedFlight(
    flight,
    ({ kind }) =>
      (sample) =>
        recording.push({ kind, sample: copySample(kind.fields, sample) }),
    { onProgress },
  );
  return recording;
}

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

/** As they were read, so some may be junk. */
export const samplesOf = <Type extends "imu" | "range" | "odometry" | "fix">(
  recording: Recording,
  type: Type,
): SampleOf<Type>[] =>
  recording.filter(({ kind }) => kind.type === type).map(({ sample }) => sample as unknown as SampleOf<Type>);
