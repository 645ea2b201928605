import { InputError } from "../errors";
import { between, type Pose } from "../geometry/pose";
import {
  angleBetween,
  conjugate,
  IDENTITY,
  multiply,
  normalize,
  type Quaternion,
  rotate,
} from "../geometry/quaternion";
import { add, distance, subtract, type Vector3Like } from "../geometry/vector";
import { type Alignment, truthFromEstimate } from "./align";
import { GRID_SECONDS, type Pair, pairUp, type Trajectory, type TrajectoryPoint } from "./pairs";

export const DEFAULT_MAX_GAP_SECONDS = 0.35;
export const DEFAULT_DELTA_SECONDS = 1;
/** Body frames that differ in their axes are 90, 120 or 180 degrees apart. */
const OTHER_AXES_DEGREES = 70;

export interface EvaluationOptions {
  align?: Alignment;
  /** The spot that the truth tracks, in the body frame, m. */
  point?: Vector3Like;
  /** The stamps between which to score. By default, from when both have begun to the truth's end. */
  from?: number;
  to?: number;
  /** Pairs of stamps between which nothing is scored. */
  skip?: readonly (readonly number[])[];
  /** Poses further apart than this are not interpolated between, s. */
  maxGap?: number;
  /** The span of the relative error, s. */
  delta?: number;
}

/** In metres, degrees and seconds. A figure is undefined where the trajectories do not hold what it needs. */
export interface Evaluation {
  align: Alignment;
  /** What the alignment found: a point of the estimate is turned by `orientation`, and then moved by `position`. */
  truthFromEstimate?: Pose;
  positionRmse: number;
  positionMax: number;
  rotationRmseDeg?: number;
  /** Only where that is large: the truth's body frame in the estimate's, on average, and the error without it. */
  bodyTurn?: { orientation: Quaternion; angleDeg: number; rotationRmseDeg: number };
  velocityRmse?: number;
  relative: { delta: number; positionRmse?: number; rotationRmseDeg?: number };
  /** Scored. */
  instants: number;
  /** The share of the truth's instants that the estimate has too. Those before it began count, unless `from` is given. */
  coverage: number;
}

function rms(values: (number | undefined)[]): number | undefined {
  const known = values.filter((value) => value !== undefined);
  return known.length > 0 ? Math.sqrt(known.reduce((sum, value) => sum + value * value, 0) / known.length) : undefined;
}

const isPose = (point: TrajectoryPoint): point is TrajectoryPoint & Pose => point.orientation !== undefined;
const degreesApart = (a: Pose, b: Pose): number => (angleBetween(a.orientation, b.orientation) * 180) / Math.PI;

export function carried({ position: shift, orientation: turn }: Pose, point: TrajectoryPoint): TrajectoryPoint {
  return {
    time: point.time,
    position: add(shift, rotate(turn, point.position)),
    orientation: point.orientation && multiply(turn, point.orientation),
    velocity: point.velocity && rotate(turn, point.velocity),
  };
}

export function seenFromAbove(pair: Pair): Pair {
  const flat = ({ position, velocity, ...rest }: TrajectoryPoint): TrajectoryPoint => ({
    ...rest,
    position: [position[0], position[1], 0],
    velocity: velocity && [velocity[0], velocity[1], 0],
  });
  return { ...pair, estimate: flat(pair.estimate), truth: flat(pair.truth) };
}

export type RmsErrors = Pick<Evaluation, "positionRmse" | "rotationRmseDeg" | "velocityRmse">;

export function rmsErrors(pairs: Pair[]): RmsErrors {
  const over = (measure: (a: TrajectoryPoint, b: TrajectoryPoint) => number | undefined): number | undefined =>
    rms(pairs.map((pair) => measure(pair.estimate, pair.truth)));
  return {
    positionRmse: over((a, b) => distance(a.position, b.position)) ?? NaN,
    rotationRmseDeg: over((a, b) => (isPose(a) && isPose(b) ? degreesApart(a, b) : undefined)),
    velocityRmse: over((a, b) => a.velocity && b.velocity && distance(a.velocity, b.velocity)),
  };
}

/** Each displacement is seen from its own first pose, or in the aligned frame where an orientation is missing. */
function displacementError(start: Pair, end: Pair): { metres: number; degrees?: number } {
  const [a, b, c, d] = [start.estimate, end.estimate, start.truth, end.truth];
  if (!(isPose(a) && isPose(b) && isPose(c) && isPose(d))) {
    return { metres: distance(subtract(b.position, a.position), subtract(d.position, c.position)) };
  }
  const [estimated, actual] = [between(a, b), between(c, d)];
  return { metres: distance(estimated.position, actual.position), degrees: degreesApart(estimated, actual) };
}

function relativeError(pairs: Pair[], seconds: number): Evaluation["relative"] {
  const ticks = Math.max(1, Math.round(seconds / GRID_SECONDS));
  const byTick = new Map(pairs.map((pair) => [pair.tick, pair]));
  const errors = pairs.flatMap((start) => {
    const end = byTick.get(start.tick + ticks);
    return end ? [displacementError(start, end)] : [];
  });
  return {
    delta: ticks / (1 / GRID_SECONDS),
    positionRmse: rms(errors.map(({ metres }) => metres)),
    rotationRmseDeg: rms(errors.map(({ degrees }) => degrees)),
  };
}

function bodyTurnOf(pairs: Pair[]): Evaluation["bodyTurn"] {
  const turns = pairs.flatMap(({ estimate, truth }) =>
    isPose(estimate) && isPose(truth) ? multiply(conjugate(estimate.orientation), truth.orientation) : [],
  );
  const degreesFrom = (a: Quaternion, b: Quaternion): number => (angleBetween(a, b) * 180) / Math.PI;
  const errorWithout = (turn: Quaternion): number => rms(turns.map((other) => degreesFrom(turn, other))) ?? 0;
  if (errorWithout(IDENTITY) < OTHER_AXES_DEGREES) return undefined;
  const orientation = normalize(
    turns.reduce((sum, { w, x, y, z }) => {
      // A rotation has two quaternions, of opposite sign.
      const sign = sum.w * w + sum.x * x + sum.y * y + sum.z * z < 0 ? -1 : 1;
      return { w: sum.w + sign * w, x: sum.x + sign * x, y: sum.y + sign * y, z: sum.z + sign * z };
    }),
  );
  return { orientation, angleDeg: degreesFrom(IDENTITY, orientation), rotationRmseDeg: errorWithout(orientation) };
}

function nothingToScore(estimate: Trajectory, truth: Trajectory, from: number, to: number, maxGap: number): InputError {
  const ends = [estimate, truth].map((points) => [points[0].time, points[points.length - 1].time]);
  const [start, end] = [Math.max(ends[0][0], ends[1][0]), Math.min(ends[0][1], ends[1][1])];
  const [estimateSpan, truthSpan] = ends.map((span) => span.map((time) => time.toFixed(2)).join(" to "));
  const spans = `The estimate spans ${estimateSpan} s and the truth ${truthSpan} s`;
  if (start > end)
    return new InputError(`${spans}: they do not overlap. Put both on one clock, as with the --time-offset of eval.`);
  if (from > end || to < Math.max(from, start)) {
    return new InputError(`${spans}: --from and --to leave nothing to score. Give stamps inside both.`);
  }
  return new InputError(`${spans}, but all they share is skipped or in gaps of over ${maxGap} s. Raise --max-gap.`);
}

/** Both trajectories must hold a pose, and be in order of time. */
export function evaluate(estimate: Trajectory, truth: Trajectory, options: EvaluationOptions = {}): Evaluation {
  const { align = "none", point, skip = [], maxGap = DEFAULT_MAX_GAP_SECONDS, delta = DEFAULT_DELTA_SECONDS } = options;
  const { from = Math.max(estimate[0].time, truth[0].time), to = Infinity } = options;
  if (point && !estimate.some(isPose)) {
    throw new InputError("--point needs the estimate's orientation, and it has positions only. Leave the option out.");
  }
  const sampled = pairUp(estimate, truth, { from, to, skip, maxGap, point });
  if (sampled.pairs.length === 0) throw nothingToScore(estimate, truth, from, to, maxGap);
  const lead = { from: truth[0].time, to: Math.min(to, from - GRID_SECONDS / 2), skip, maxGap };
  const missedAtFirst = options.from === undefined ? pairUp(estimate, truth, lead).instants : 0;

  const compared = estimate[0].isFlat || truth[0].isFlat ? sampled.pairs.map(seenFromAbove) : sampled.pairs;
  const transform = truthFromEstimate(compared, align);
  const pairs = compared.map((pair) => ({ ...pair, estimate: carried(transform, pair.estimate) }));
  const { positionRmse, rotationRmseDeg, velocityRmse } = rmsErrors(pairs);
  const distances = pairs.map((pair) => distance(pair.estimate.position, pair.truth.position));
  return {
    align,
    ...(align !== "none" && { truthFromEstimate: transform }),
    positionRmse,
    positionMax: distances.reduce((a, b) => Math.max(a, b)),
    rotationRmseDeg,
    bodyTurn: bodyTurnOf(pairs),
    velocityRmse,
    relative: relativeError(pairs, delta),
    instants: pairs.length,
    coverage: pairs.length / (missedAtFirst + sampled.instants),
  };
}
