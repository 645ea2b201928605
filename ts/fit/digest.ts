// A flight thinned to what a fit needs, without its junk.
import type { Settings } from "../estimator/settings";
import { RowBuffer } from "../formats/stream";
import { magnitude, normalize } from "../geometry/quaternion";
import { spread } from "../geometry/statistics";
import { norm, scale } from "../geometry/vector";
import { DeadReckoning, hasRates, isFromWheels } from "../sensors/odometry/wheels";
import { vectorAt } from "./least-squares";
import { forEachOf, type Recording, samplesOf } from "./recording";
import { BIN_SECONDS, type ImuBin, POSE_SECONDS, type Waypoint } from "./series";

export interface Range {
  time: number;
  antenna: string;
  anchor: string;
  metres: number;
}

/** Each in order of time. The odometries' stamps have their `timeOffset` added. */
export interface Digest {
  ranges: Range[];
  imu: ImuBin[];
  odometry: Map<string, Waypoint[]>;
}

const RANGES_A_SECOND = 16;
const MAX_RANGE_METRES = 1e4;
const [MAX_RATE, MAX_FORCE] = [100, 1000];

/** Those that have a stamp, in order of time. */
const inOrder = <Item extends { time: number }>(items: Item[]): Item[] =>
  items.filter(({ time }) => Number.isFinite(time)).sort((a, b) => a.time - b.time);

/** Those of the configured links, thinned link by link so that none is favoured. */
export function usableRanges(all: Range[], { anchors, antennas }: Pick<Settings, "anchors" | "antennas">): Range[] {
  const usable = all.filter(
    ({ anchor, antenna, metres }) =>
      Object.hasOwn(anchors, anchor) && Object.hasOwn(antennas, antenna) && metres > 0 && metres < MAX_RANGE_METRES,
  );
  const share = (RANGES_A_SECOND * new Set(usable.map(({ time }) => Math.floor(time))).size) / usable.length;
  const links = new Map<string, Range[]>();
  for (const range of usable) {
    const key = `${range.antenna}\n${range.anchor}`;
    if (!links.get(key)?.push(range)) links.set(key, [range]);
  }
  return inOrder([...links.values()].flatMap((link) => spread(link, Math.ceil(share * link.length))));
}

/** A long flight has too many samples to make an object of each. */
function binsOf(recording: Recording): ImuBin[] {
  const rows = new RowBuffer();
  const starts: number[] = [];
  forEachOf(recording, "imu", ({ time, gyro, accel }) => {
    if (!(Number.isFinite(time) && norm(gyro) < MAX_RATE && norm(accel) < MAX_FORCE)) return;
    const at = rows.extend(7);
    starts.push(at);
    rows.values[at] = time;
    for (let axis = 0; axis < 3; axis++) {
      rows.values[at + 1 + axis] = gyro[axis];
      rows.values[at + 4 + axis] = accel[axis];
    }
  });
  const { values } = rows;
  starts.sort((a, b) => values[a] - values[b]);
  const bins: ImuBin[] = [];
  const sums = new Float64Array(7);
  for (let first = 0, end = 0; first < starts.length; first = end) {
    const time = values[starts[first]];
    for (sums.fill(0); end < starts.length && values[starts[end]] - time < BIN_SECONDS; end++)
      for (let slot = 1; slot < 7; slot++) sums[slot] += values[starts[end] + slot];
    const share = 1 / (end - first);
    bins.push({ time, gyro: scale(vectorAt(sums, 1), share), accel: scale(vectorAt(sums, 4), share) });
  }
  return bins;
}

function posesOf(recording: Recording, name: string, timeOffset: number): Waypoint[] {
  const wheels = new DeadReckoning();
  const poses: Waypoint[] = [];
  for (const sample of inOrder(samplesOf(recording, "odometry").filter(({ source }) => source === name))) {
    if (isFromWheels(sample) && !hasRates(sample)) continue;
    const { position, orientation } = isFromWheels(sample) ? wheels.follow(sample) : sample;
    const time = sample.time + timeOffset;
    if (!(Number.isFinite(norm(position)) && Math.abs(magnitude(orientation) - 1) < 0.1)) continue;
    if (time - (poses.at(-1)?.time ?? -Infinity) < POSE_SECONDS) continue;
    poses.push({ time, position: [position[0], position[1], position[2]], orientation: normalize(orientation) });
  }
  return poses;
}

export function digestOf(settings: Settings, recording: Recording): Digest {
  const [only] = Object.keys(settings.antennas);
  const ranges: Range[] = [];
  forEachOf(recording, "range", ({ time, antenna, anchor, range }) =>
    ranges.push({ time, antenna: String(antenna ?? only), anchor: String(anchor), metres: range }),
  );
  return {
    ranges: usableRanges(ranges, settings),
    imu: settings.imu ? binsOf(recording) : [],
    odometry: new Map(
      Object.entries(settings.odometry).map(([name, { timeOffset }]) => [name, posesOf(recording, name, timeOffset)]),
    ),
  };
}
