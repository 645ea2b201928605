// A short part of a flight, held in memory so that it can be flown many times.
import type { Sample } from "../estimator/sample";
import { feedFlight, type Sink } from "../flight/merge";
import type { Flight } from "../flight/streams";
import { median } from "../geometry/statistics";
import { copySample } from "../sensors/contract/fields";
import { anchorsOf, type Snapshot } from "./radio";

const EXCERPT_SECONDS = 30;
const MAX_EXCERPT_SAMPLES = 150_000;

/** The start of the part of the flight in which the readings change most. */
export function liveliestStart(snapshots: Snapshot[], seconds = EXCERPT_SECONDS): number {
  const changes = snapshots.map(({ readings }, index) => {
    const before = new Map(
      snapshots[Math.max(0, index - 3)].readings.map((old) => [anchorsOf(old).join(), old.metres]),
    );
    return median(readings.map((now) => Math.abs(now.metres - (before.get(anchorsOf(now).join()) ?? NaN)))) || 0;
  });
  const starts = changes.slice(0, Math.max(1, changes.length - seconds));
  const sums = starts.map((_, start) =>
    changes.slice(start, start + seconds).reduce((sum, change) => sum + Math.sqrt(change), 0),
  );
  return snapshots[sums.indexOf(Math.max(...sums))].time;
}

export async function excerptOf(flight: Flight, from: number, seconds = EXCERPT_SECONDS): Promise<Sample[]> {
  const samples: Sample[] = [];
  let pastTheEnd = 0;
  // A few stamps past the end may be wild ones.
  const isOver = (): boolean => pastTheEnd > 100 || samples.length >= MAX_EXCERPT_SAMPLES;
  const isIn = (time: number): boolean => {
    if (time >= from) pastTheEnd = time > from + seconds ? pastTheEnd + 1 : isOver() ? pastTheEnd : 0;
    return time >= from && time <= from + seconds && !isOver();
  };
  const sink: Sink =
    ({ kind, timeOffset }) =>
    (sample) =>
      isIn(sample.time + timeOffset) && samples.push({ type: kind.type, ...copySample(kind.fields, sample) } as Sample);
  await feedFlight(flight, sink, { isOver });
  return samples;
}
