// Reads both trajectories at the same evenly spaced instants, so that a score does not depend on either's rate.
import { angleBetween, rotate, slerp, type Quaternion } from "../geometry/quaternion";
import { add, addScaled, scale, subtract, type Vector3, type Vector3Like } from "../geometry/vector";

export const GRID_SECONDS = 0.1;
/** Unix stamps in seconds are rounded to a quarter of a microsecond. */
const SAME_INSTANT_SECONDS = 1e-6;

export interface TrajectoryPoint {
  /** Its z is not known, so only horizontal errors are scored. */
  isFlat?: boolean;
  time: number;
  position: Vector3;
  orientation?: Quaternion;
  velocity?: Vector3;
}

/** In order of time. */
export type Trajectory = readonly TrajectoryPoint[];

export interface Pair {
  /** The instant's place on the grid. */
  tick: number;
  estimate: TrajectoryPoint;
  truth: TrajectoryPoint;
}

export interface Sampling {
  from: number;
  to: number;
  skip: readonly (readonly number[])[];
  maxGap: number;
  point?: Vector3Like;
}

export function neverTurns(poses: Trajectory): boolean {
  const first = poses[0].orientation;
  return poses.every(({ orientation }) => first && orientation && angleBetween(first, orientation) === 0);
}

export type Sampler = (time: number) => TrajectoryPoint | undefined;

export function interpolating(points: Trajectory, maxGap: number): Sampler {
  return (time) => {
    let [low, high] = [0, points.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (points[middle].time <= time) low = middle;
      else high = middle;
    }
    const [a, b] = [points[low], points[high]];
    if (time - a.time < SAME_INSTANT_SECONDS) return a.time - time < SAME_INSTANT_SECONDS ? a : undefined;
    if (b.time - time < SAME_INSTANT_SECONDS) return time - b.time < SAME_INSTANT_SECONDS ? b : undefined;
    if (b.time - a.time > maxGap) return undefined;
    const fraction = (time - a.time) / (b.time - a.time);
    const blend = (from: Vector3, to: Vector3): Vector3 => addScaled(from, subtract(to, from), fraction);
    return {
      time,
      position: blend(a.position, b.position),
      orientation: a.orientation && b.orientation && slerp(a.orientation, b.orientation, fraction),
      velocity: a.velocity && b.velocity && blend(a.velocity, b.velocity),
    };
  };
}

/** Follows a spot on the body. Its velocity is not the origin's, so that is dropped. */
export function following(sample: Sampler, point: Vector3Like): Sampler {
  return (time) => {
    const { position, orientation } = sample(time) ?? {};
    return position && orientation && { time, position: add(position, rotate(orientation, point)), orientation };
  };
}

/** Where there is no velocity, takes the mean over one grid step. */
export function withVelocity(sample: Sampler): Sampler {
  return (time) => {
    const now = sample(time);
    if (!now || now.velocity) return now;
    const [before, after] = [sample(time - GRID_SECONDS / 2), sample(time + GRID_SECONDS / 2)];
    return { ...now, velocity: before && after && scale(subtract(after.position, before.position), 1 / GRID_SECONDS) };
  };
}

/** The ticks near the truth's poses. Long gaps are stepped over, so one wild stamp costs nothing. */
function* ticksOf(truth: Trajectory, { from, to, maxGap }: Sampling): Generator<number> {
  let tick = 0;
  for (const { time } of truth) {
    tick = Math.max(tick, Math.floor((time - maxGap - from) / GRID_SECONDS));
    const end = Math.min(time, to) + SAME_INSTANT_SECONDS;
    while (Number.isSafeInteger(tick) && from + tick * GRID_SECONDS <= end) yield tick++;
  }
}

/** `instants` counts those that the truth has, and `pairs` holds those that the estimate has too. */
export function pairUp(
  estimate: Trajectory,
  truth: Trajectory,
  sampling: Sampling,
): { pairs: Pair[]; instants: number } {
  const { from, skip, maxGap, point } = sampling;
  const bodyAt = interpolating(estimate, maxGap);
  const estimateAt = withVelocity(point ? following(bodyAt, point) : bodyAt);
  const truthAt = withVelocity(interpolating(truth, maxGap));
  const pairs: Pair[] = [];
  let instants = 0;
  for (const tick of ticksOf(truth, sampling)) {
    const time = from + tick * GRID_SECONDS;
    const actual = truthAt(time);
    if (!actual || skip.some(([start, end]) => time > start && time < end)) continue;
    instants++;
    const estimated = estimateAt(time);
    if (estimated) pairs.push({ tick, estimate: estimated, truth: actual });
  }
  return { pairs, instants };
}
