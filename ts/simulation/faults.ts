// Faults are transforms of the stream of samples, and compose. `at` and `seconds` count from the flight's start.
import { compose, type Pose } from "../geometry/pose";
import { exp, fromYaw, IDENTITY, rotate } from "../geometry/quaternion";
import { add, distance, scale, subtract, type Vector3Like } from "../geometry/vector";
import { partsOf } from "../sensors/contract/fields";
import type { SensorKind } from "../sensors/contract/kind";
import type { PoseRecord } from "../sensors/odometry/simulate";
import type { RangeRecord } from "../sensors/radio/ranges/simulate";
import { readingOver } from "../sensors/rangefinder/simulate";
import { delaying, during, editing, spoiling } from "./edits";
import type { Fault, Sample, Simulation } from "./types";
import { anchorAt } from "./world/anchors";
import { createRandom } from "./world/random";

const isFrom = (sample: Sample, source: string): boolean => partsOf(sample).source === source;
const isPoseFrom = (sample: Sample, source: string): sample is PoseRecord =>
  isFrom(sample, source) && "position" in sample;

/** `sensor`, here and below, is a kind's key, such as "ranges", or one of a kind, such as "odometry.vio". */
export const dropout = (sensor: string, at: number, seconds = 3): Fault =>
  spoiling(sensor, at, seconds, () => () => []);

/** Repeats one reading under fresh stamps. Each link of a radio repeats its own. */
export const stuck = (sensor: string, at: number, seconds = 3): Fault =>
  spoiling(sensor, at, seconds, ({ fields }) => {
    const held = new Map<string, Sample>();
    return (sample) => {
      const link = fields.map(({ name, type }) => (type === "id" ? partsOf(sample)[name] : "")).join();
      if (!held.has(link)) held.set(link, sample);
      return { ...(held.get(link) ?? sample), time: sample.time };
    };
  });

/** Changes each number, and each axis of each vector, in one field or in all. */
function mapped(sample: Sample, { fields }: SensorKind, change: (value: number) => number, only?: string): Sample {
  const parts = { ...partsOf(sample) };
  for (const { name, type } of fields) {
    if (parts[name] === undefined || (only && only !== name)) continue;
    if (type === "number") parts[name] = change(parts[name] as number);
    if (type === "vector") parts[name] = (parts[name] as number[]).map(change);
  }
  return parts as unknown as Sample;
}

/** As a driver that publishes an empty message does. An orientation becomes the identity. */
export const zeros = (sensor: string, at: number, seconds = 3): Fault =>
  spoiling(sensor, at, seconds, (kind) => (sample) => ({
    ...mapped(sample, kind, () => 0),
    ...("orientation" in sample && { orientation: IDENTITY }),
  }));

/** Adds `by`, in the field's own unit, to one field or to all. */
export const shift = (sensor: string, at: number, seconds: number, by: number, field?: string): Fault =>
  spoiling(sensor, at, seconds, (kind) => (sample) => mapped(sample, kind, (value) => value + by, field));

/** Jumps, gives junk for `seconds`, then goes on from a new origin and heading. */
export const odometryJump = (source: string, at: number, metres = 5, seconds = 1): Fault =>
  editing(({ scenario }) => {
    const random = createRandom(scenario.seed, `jump ${source}`);
    let newFromOld: Pose | undefined;
    return (sample, elapsed) => {
      if (!isPoseFrom(sample, source) || elapsed < at) return sample;
      const orientation = fromYaw(1);
      const landing = add(sample.position, [0.6 * metres, 0.8 * metres, 0]);
      if (newFromOld && during(elapsed, at, seconds)) {
        return { ...sample, position: add(landing, random.vector(1)), orientation: exp(random.vector(1)) };
      }
      newFromOld ??= { position: subtract(landing, rotate(orientation, sample.position)), orientation };
      return { ...sample, ...compose(newFromOld, sample) };
    };
  });

export const odometryGap = (source: string, at: number, seconds = 3): Fault =>
  dropout(`odometry.${source}`, at, seconds);

export const odometryFreeze = (source: string, at: number, seconds = 3): Fault =>
  stuck(`odometry.${source}`, at, seconds);

export const odometryScale = (source: string, factor = 1.12): Fault =>
  editing(
    () => (sample) => (isPoseFrom(sample, source) ? { ...sample, position: scale(sample.position, factor) } : sample),
  );

/** Stamps that are later than the poses they carry, with no `timeOffset` to say so. */
export const odometryLag = (source: string, seconds = 0.06): Fault => {
  const restamp = editing(
    () => (sample) => (isFrom(sample, source) ? { ...sample, time: sample.time + seconds } : sample),
  );
  const holdBack = delaying(() => (sample) => (isFrom(sample, source) ? seconds : 0));
  return (play, simulation) => restamp(() => holdBack(play, simulation), simulation);
};

export const allOdometryLost = (at: number): Fault => dropout("odometry", at, Infinity);

export const lateOdometry = (seconds = 0.2): Fault =>
  delaying(
    () =>
      ({ type }) =>
        type === "odometry" ? seconds : 0,
  );

/** Each range arrives up to `seconds` late, so they overtake each other. */
export const shuffledRanges = (seconds = 0.1): Fault =>
  delaying(({ scenario }) => {
    const random = createRandom(scenario.seed, "shuffle");
    return ({ type }) => (type === "range" ? seconds * random.uniform() : 0);
  });

export const repeatedImuStamps = (every = 4): Fault =>
  editing(() => {
    let [count, time] = [0, 0];
    return (sample) => {
      if (sample.type !== "imu") return sample;
      if (++count % every !== 0) time = sample.time;
      return { ...sample, time };
    };
  });

export const imuGap = (at: number, seconds = 0.5): Fault => dropout("imu", at, seconds);

export const playedTwice = (): Fault =>
  function* (play) {
    yield* play();
    yield* play();
  };

/** One sample's stamp is off by `seconds`. */
export const wildStamp = (type: Sample["type"], at: number, seconds = 1e6): Fault =>
  editing(() => {
    let done = false;
    return (sample, elapsed) => {
      if (done || sample.type !== type || elapsed < at) return sample;
      done = true;
      return { ...sample, time: sample.time + seconds };
    };
  });

export const rangeOutage = (at: number, seconds = 20): Fault => dropout("ranges", at, seconds);

/** The range that an antenna `offset` away would have had. */
function displaced(sample: RangeRecord, { scenario, truth }: Simulation, offset: Vector3Like): RangeRecord {
  const lever = scenario.antennas[sample.antenna];
  if (!scenario.anchors[sample.anchor] || !lever) return sample;
  const anchor = anchorAt(scenario, sample.anchor, sample.time - scenario.startTime);
  const { position, orientation } = truth(sample.time);
  const antenna = add(position, rotate(orientation, lever));
  return { ...sample, range: sample.range + distance(add(antenna, offset), anchor) - distance(antenna, anchor) };
}

/** Until `at` the ranges are those of a flight `offset` away, so the estimate is that far off when true ones come. */
export const gateLockOut = (at: number, offset: Vector3Like = [3, 4, 0]): Fault =>
  editing(
    (simulation) => (sample, elapsed) =>
      sample.type === "range" && elapsed < at ? displaced(sample, simulation, offset) : sample,
  );

export const uncalibratedRadios = (metres = 0.75): Fault => shift("ranges", 0, Infinity, metres, "range");

export const blockedPath = (anchor: string, at: number, seconds = 10, metres = 0.4): Fault =>
  editing(
    () => (sample, elapsed) =>
      sample.type === "range" && sample.anchor === anchor && during(elapsed, at, seconds)
        ? { ...sample, range: sample.range + metres }
        : sample,
  );

/** From `at` on, the anchor stands `offset` from where it stood. */
export const knockedAnchor = (anchor: string, at: number, offset: Vector3Like = [0.6, -0.8, 0]): Fault =>
  editing((simulation) => (sample, elapsed) => {
    const isAffected = sample.type === "range" && sample.anchor === anchor && elapsed >= at;
    return isAffected ? displaced(sample, simulation, scale(offset, -1)) : sample;
  });

/** Every range takes a detour: of `metres`, and of a random part of `scatterMetres`. */
export const blockedAnchors = (at: number, seconds = 35, metres = 0.5, scatterMetres = 0.6): Fault =>
  spoiling("ranges", at, seconds, (kind, { scenario }) => {
    const random = createRandom(scenario.seed, "detours");
    return (sample) => mapped(sample, kind, (range) => range + metres + scatterMetres * random.uniform(), "range");
  });

const JUNK = [{ range: -1 }, { range: 0 }, { range: NaN }, { range: 99999 }, { anchor: "stray" }, { antenna: "stray" }];

/** Adds a junk range after every so many good ones, each kind in turn. */
export const junkRanges = (every = 10): Fault =>
  editing(() => {
    let count = 0;
    return (sample) =>
      sample.type === "range" && ++count % every === 0
        ? [sample, { ...sample, ...JUNK[(count / every - 1) % JUNK.length] }]
        : sample;
  });

/** No ranges until `at`, then one more anchor every `seconds`. */
export const lateAnchors = (at = 30, seconds = 3): Fault =>
  editing(({ scenario }) => {
    const ids = Object.keys(scenario.anchors);
    return (sample, elapsed) =>
      sample.type === "range" && elapsed < at + seconds * ids.indexOf(sample.anchor) ? [] : sample;
  });

/** The rangefinder's beam meets a surface `metres` over the ground. */
export const boxBelow = (at: number, seconds = 3, metres = 0.5): Fault =>
  spoiling("rangefinder", at, seconds, (kind, { scenario: { rangefinder, ground }, truth }) => (sample) => {
    if (!rangefinder) return sample;
    const body = truth(sample.time);
    const clear = readingOver(rangefinder, body, ground, 0);
    return mapped(sample, kind, (distance) => readingOver(rangefinder, body, ground + metres, distance - clear));
  });

/** The ground rises for good. A step down is negative. */
export const stepBelow = (at: number, metres = 0.2): Fault => boxBelow(at, Infinity, metres);

/** The rangefinder gets no echo, and reads its maximum or, if that is given, `reading`. */
export const outOfRange = (at: number, seconds = 3, reading?: number): Fault =>
  spoiling(
    "rangefinder",
    at,
    seconds,
    (kind, { scenario }) =>
      (sample) =>
        mapped(sample, kind, () => reading ?? scenario.rangefinder?.max ?? Infinity),
  );

/** As when a door opens, or a fan starts. */
export const barometerJump = (at: number, metres = 5, seconds = Infinity): Fault =>
  shift("barometer", at, seconds, metres);

/** It drifts for `seconds`, and stays where that leaves it. */
export const barometerDrift = (at: number, metresPerSecond = 0.3, seconds = Infinity): Fault =>
  spoiling(
    "barometer",
    at,
    Infinity,
    (kind) => (sample, elapsed) =>
      mapped(sample, kind, (altitude) => altitude + metresPerSecond * Math.min(seconds, elapsed - at)),
  );
