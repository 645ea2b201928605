// Finds mistakes in the anchors by flying part of the flight again with each one undone. Ranges alone cannot show a
// mirrored layout: only their disagreement with the IMU, the odometries and the antennas' offsets does.
import type { Settings } from "../config/schema";
import { createEstimator } from "../estimator/create";
import type { Backend, ImuSample, OdometrySample, RangeSample } from "../estimator/types";
import type { Flight } from "../formats/flight/load";

import type { Vector3 } from "../geometry/vector";
import { feedFlight } from "../replay/merge";
import type { Snapshot } from "./evidence";
import { fixesOf, typicalMiss, type Anchors } from "./fixes";
import { median } from "./statistics";
import { Track } from "./track";
import type { Finding } from "./types";

type Sample = { imu: ImuSample } | { range: RangeSample } | { odometry: OdometrySample };

interface Cause {
  text: string;
  anchors: Anchors;
}

const EXCERPT_SECONDS = 30;
const MAX_EXCERPT_SAMPLES = 150_000;
/** Left for a trial to start in. */
const SETTLING_SECONDS = 6;
/** Each range is foretold from an estimate this old, so that a wrong layout has time to show. */
const LEAD_SECONDS = 0.3;
const MAX_MISS_METRES = 1;
const LEVEL_METRES = 0.1;
const MAX_SUSPECTS = 8;
const MAX_SWAPS = 6;

/** The start of the part of the flight in which the ranges change most. */
function liveliestStart(snapshots: Snapshot[]): number {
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

async function excerptOf(flight: Flight, from: number): Promise<Sample[]> {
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
        isIn(time) && samples.push({ imu: { time, gyro: copy(gyro), accel: copy(accel) } }),
      addRange: (range) => isIn(range.time) && samples.push({ range: { ...range } }),
      addOdometry: ({ time, source, position, orientation }) =>
        isIn(time + flight.config.odometry[source].timeOffset) &&
        samples.push({ odometry: { time, source, position: copy(position), orientation: { ...orientation } } }),
    },
    { isOver },
  );
  return samples;
}

/** The mean miss, in metres, of the ranges that the estimator foretells. */
async function trial(samples: Sample[], from: number, config: Settings, backend?: Backend): Promise<number> {
  const estimator = await createEstimator(config, { backend });
  const track = new Track();
  estimator.on("estimate", (estimate) => track.add(estimate));
  for (const sample of samples) {
    if ("imu" in sample) estimator.addImu(sample.imu);
    else if ("odometry" in sample) estimator.addOdometry(sample.odometry);
    else estimator.addRange(sample.range);
  }
  const ranges = samples.flatMap((sample) =>
    "range" in sample && sample.range.time > from + SETTLING_SECONDS ? sample.range : [],
  );
  const misses = track.misses(ranges, config, LEAD_SECONDS);
  return misses.reduce((sum, miss) => sum + (miss < MAX_MISS_METRES ? miss : MAX_MISS_METRES), 0) / misses.length;
}

function reflections(anchors: Anchors): Cause[] {
  const flipped = (ySign: number, zSign: number): Anchors =>
    Object.fromEntries(Object.entries(anchors).map(([id, [x, y, z]]) => [id, [x, ySign * y, zSign * z]]));
  const heights = Object.values(anchors).map(([, , z]) => z);
  // Level anchors turned upside down are the same anchors, lower.
  const isLevel = Math.max(...heights) - Math.min(...heights) < LEVEL_METRES;
  const causes = [
    { text: "the layout is mirrored (negate every y, or swap x and y)", anchors: flipped(-1, 1) },
    { text: "z points down (negate every y and z)", anchors: flipped(-1, -1) },
    { text: "z points down, in a left-handed frame (negate every z)", anchors: flipped(1, -1) },
  ];
  return isLevel ? causes.slice(0, 2) : causes;
}

/** Those that the ranges alone find most likely. */
function swaps(anchors: Anchors, snapshots: Snapshot[]): Cause[] {
  const misses = fixesOf(snapshots, anchors, 60).flatMap((fix) => fix.misses);
  const missOf = (id: string): number => median(misses.filter(([other]) => other === id).map(([, metres]) => metres));
  const heard = [...new Set(misses.map(([id]) => id))].map((id) => ({ id, miss: missOf(id) }));
  const suspects = heard
    .sort((a, b) => b.miss - a.miss)
    .slice(0, MAX_SUSPECTS)
    .map(({ id }) => id)
    .sort();
  return suspects
    .flatMap((a, index) => suspects.slice(index + 1).map((b) => [a, b]))
    .map(([a, b]) => ({
      text: `the ids ${a} and ${b} are swapped`,
      anchors: { ...anchors, [a]: anchors[b], [b]: anchors[a] },
    }))
    .map((cause) => ({ ...cause, miss: typicalMiss(fixesOf(snapshots, cause.anchors, 12)) }))
    .sort((a, b) => a.miss - b.miss)
    .slice(0, MAX_SWAPS);
}

export async function layoutFindings(flight: Flight, snapshots: Snapshot[], backend?: Backend): Promise<Finding[]> {
  if (snapshots.length < 2 * SETTLING_SECONDS) return [];
  // The side that was given is that of the start, which the excerpt need not be.
  const config = { ...flight.config, start: { up: flight.config.start.up } };
  const from = liveliestStart(snapshots);
  const samples = await excerptOf(flight, from);
  const asGiven = await trial(samples, from, config, backend);
  const tried: { text: string; miss: number }[] = [];
  for (const { text, anchors } of [...swaps(config.anchors, snapshots), ...reflections(config.anchors)]) {
    tried.push({ text, miss: await trial(samples, from, { ...config, anchors }, backend) });
  }
  const best = Math.min(...tried.map(({ miss }) => miss));
  if (!(asGiven > 1.6 * best + 0.01 && best < MAX_MISS_METRES / 2)) return [];
  const causes = tried.filter(({ miss }) => miss < Math.min(1.3 * best, (best + asGiven) / 2)).map(({ text }) => text);
  const message =
    `anchors: the ranges miss by ${asGiven.toFixed(2)} m as they are given, and by ${best.toFixed(2)} m if ` +
    `${causes.join("; or if ")}. Mend the anchors`;
  return [{ level: "fault", kind: "anchors", message }];
}
