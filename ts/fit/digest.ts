// A flight thinned to what a fit needs, without its junk.
import type { Settings } from "../estimator/settings";
import { magnitude, normalize } from "../geometry/quaternion";
import { spread } from "../geometry/statistics";
import { centroid, norm } from "../geometry/vector";
import type { ImuSample } from "../sensors/imu/types";
import { DeadReckoning, hasRates, isFromWheels } from "../sensors/odometry/wheels";
import { type Recording, samplesOf } from "./recording";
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

function binsOf(samples: ImuSample[]): ImuBin[] {
  const groups: ImuSample[][] = [];
  for (const sample of inOrder(samples.filter(({ gyro, accel }) => norm(gyro) < MAX_RATE && norm(accel) < MAX_FORCE))) {
    const last = groups.at(-1);
    if (last && sample.time - last[0].time < BIN_SECONDS) last.push(sample);
    else groups.push([sample]);
  }
  return groups.map((group) => ({
    time: group[0].time,
    gyro: centroid(group.map(({ gyro }) => gyro)),
    accel: centroid(group.map(({ accel }) => accel)),
  }));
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
  const ranges = samplesOf(recording, "range").map(({ time, antenna, anchor, range }) => ({
    time,
    antenna: String(antenna ?? only),
    anchor: String(anchor),
    metres: range,
  }));
  return {
    ranges: usableRanges(ranges, settings),
    imu: settings.imu ? binsOf(samplesOf(recording, "imu")) : [],
    odometry: new Map(
      Object.entries(settings.odometry).map(([name, { timeOffset }]) => [name, posesOf(recording, name, timeOffset)]),
    ),
  };
}
