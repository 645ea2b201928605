// Faults are transforms of the stream of samples, and compose. `at` and `seconds` count from the flight's start.
import { compose, type Pose } from "../geometry/pose";
import { exp, fromYaw, rotate } from "../geometry/quaternion";
import { add, distance, scale, subtract, type Vector3Like } from "../geometry/vector";
import { createRandom } from "../world/random";
import type { Fault, Sample, Simulation } from "./types";

/** Gives what takes the sample's place: nothing, one sample or several. */
type Edit = (sample: Sample, elapsed: number) => Sample | Sample[];

/** `begin` is called for each playing, so that an edit's state starts afresh. */
function editing(begin: (simulation: Simulation) => Edit): Fault {
  return function* (play, simulation) {
    const edit = begin(simulation);
    for (const sample of play()) {
      const edited = edit(sample, sample.time - simulation.scenario.startTime);
      if (Array.isArray(edited)) yield* edited;
      else yield edited;
    }
  };
}

const during = (elapsed: number, at: number, seconds: number): boolean => elapsed >= at && elapsed < at + seconds;
const isFrom = (sample: Sample, source: string): sample is Sample & { type: "odometry" } =>
  sample.type === "odometry" && sample.source === source;
const silence = (matches: (sample: Sample) => boolean, at: number, seconds: number): Fault =>
  editing(() => (sample, elapsed) => (matches(sample) && during(elapsed, at, seconds) ? [] : sample));

/** Holds each sample back by its delay in seconds, leaving its stamp as it is. */
function delaying(begin: (simulation: Simulation) => (sample: Sample) => number): Fault {
  return function* (play, simulation) {
    const delayOf = begin(simulation);
    const held: { sample: Sample; due: number }[] = [];
    for (const sample of play()) {
      const due = sample.time + delayOf(sample);
      held.splice(held.findLastIndex((other) => other.due <= due) + 1, 0, { sample, due });
      while (held.length > 0 && held[0].due <= sample.time) yield held.splice(0, 1)[0].sample;
    }
    for (const { sample } of held) yield sample;
  };
}

/** Jumps, gives junk for `seconds`, then goes on from a new origin and heading. */
export const odometryJump = (source: string, at: number, metres = 5, seconds = 1): Fault =>
  editing(({ scenario }) => {
    const random = createRandom(scenario.seed, `jump ${source}`);
    let newFromOld: Pose | undefined;
    return (sample, elapsed) => {
      if (!isFrom(sample, source) || elapsed < at) return sample;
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
  silence((sample) => isFrom(sample, source), at, seconds);

/** Repeats one pose under fresh stamps. */
export const odometryFreeze = (source: string, at: number, seconds = 3): Fault =>
  editing(() => {
    let frozen: Sample | undefined;
    return (sample, elapsed) =>
      isFrom(sample, source) && during(elapsed, at, seconds) ? { ...(frozen ??= sample), time: sample.time } : sample;
  });

export const odometryScale = (source: string, factor = 1.12): Fault =>
  editing(
    () => (sample) => (isFrom(sample, source) ? { ...sample, position: scale(sample.position, factor) } : sample),
  );

/** Stamps that are later than the poses they carry, with no `timeOffset` to say so. */
export const odometryLag = (source: string, seconds = 0.06): Fault => {
  const restamp = editing(
    () => (sample) => (isFrom(sample, source) ? { ...sample, time: sample.time + seconds } : sample),
  );
  const holdBack = delaying(() => (sample) => (isFrom(sample, source) ? seconds : 0));
  return (play, simulation) => restamp(() => holdBack(play, simulation), simulation);
};

export const allOdometryLost = (at: number): Fault => silence(({ type }) => type === "odometry", at, Infinity);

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

export const imuGap = (at: number, seconds = 0.5): Fault => silence(({ type }) => type === "imu", at, seconds);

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

export const rangeOutage = (at: number, seconds = 20): Fault => silence(({ type }) => type === "range", at, seconds);

/** Until `at` the ranges are those of a flight `offset` away, so the estimate is that far off when true ones come. */
export const gateLockOut = (at: number, offset: Vector3Like = [3, 4, 0]): Fault =>
  editing(({ scenario, truth }) => (sample, elapsed) => {
    if (sample.type !== "range" || elapsed >= at) return sample;
    const [anchor, lever] = [scenario.anchors[sample.anchor], scenario.antennas[sample.antenna]];
    if (!anchor || !lever) return sample;
    const { position, orientation } = truth(sample.time);
    const antenna = add(position, rotate(orientation, lever));
    return { ...sample, range: sample.range + distance(add(antenna, offset), anchor) - distance(antenna, anchor) };
  });

export const uncalibratedRadios = (metres = 0.75): Fault =>
  editing(() => (sample) => (sample.type === "range" ? { ...sample, range: sample.range + metres } : sample));

export const blockedPath = (anchor: string, at: number, seconds = 10, metres = 0.4): Fault =>
  editing(
    () => (sample, elapsed) =>
      sample.type === "range" && sample.anchor === anchor && during(elapsed, at, seconds)
        ? { ...sample, range: sample.range + metres }
        : sample,
  );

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
