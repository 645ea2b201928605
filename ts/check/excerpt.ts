// A short part of a flight, held in memory so that it can be flown many times.
import type { Sample } from "../estimator/sample";
import type { Flight } from "../formats/flight/load";
import type { Vector3 } from "../geometry/vector";
import { feedFlight } from "../replay/merge";
import type { Snapshot } from "./evidence";
import { median } from "./statistics";

const EXCERPT_SECONDS = 30;
const MAX_EXCERPT_SAMPLES = 150_000;

/** The start of the part of the flight in which the ranges change most. */
export function liveliestStart(snapshots: Snapshot[]): number {
  const changes = snapshots.map(({ ranges }, index) => {
    const before = new Map(snapshots[Math.max(0, index - 3)].ranges);
    return median(ranges.map(([id, range]) => Math.abs(range - (before.get(id) ?? NaN)))) || 0;
  });
  const starts = changes.slice(0, Math.max(1, changes.length - EXCERPT_SECONDS));
  const sums = starts.map((_, start) =>
    changes.slice(start, start + EXCERPT_SECONDS).reduce((sum, change) => sum + Math.sqrt(change), 0),
  );
  return snapshots[sums.indexOf(Math.max(...sums))].time;
}

export async function excerptOf(flight: Flight, from: number): Promise<Sample[]> {
  const samples: Sample[] = [];
  let pastTheEnd = 0;
  // A few stamps past the end may be wild ones.
  const isOver = (): boolean => pastTheEnd > 100 || samples.length >= MAX_EXCERPT_SAMPLES;
  const isIn = (time: number): boolean => {
    if (time >= from) pastTheEnd = time > from + EXCERPT_SECONDS ? pastTheEnd + 1 : isOver() ? pastTheEnd : 0;
    return time >= from && time <= from + EXCERPT_SECONDS && !isOver();
  };
  const copy = ({ 0: x, 1: y, 2: z }: ArrayLike<number>): Vector3 => [x, y, z];
  await feedFlight(
    flight,
    {
      addImu: ({ time, gyro, accel }) =>
        isIn(time) && samples.push({ type: "imu", time, gyro: copy(gyro), accel: copy(accel) }),
      addRange: (range) => isIn(range.time) && samples.push({ type: "range", ...range }),
      addOdometry: ({ time, source, position, orientation }) =>
        isIn(time + flight.config.odometry[source].timeOffset) &&
        samples.push({ type: "odometry", time, source, position: copy(position), orientation: { ...orientation } }),
    },
    { isOver },
  );
  return samples;
}
