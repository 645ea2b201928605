// The rotation and the delay between two sensors on one body, from how each of them turns.
import { IDENTITY, type Quaternion, rotate } from "../geometry/quaternion";
import { median, quantile, spread } from "../geometry/statistics";
import { centroid, distance, norm, subtract } from "../geometry/vector";
import { bestRotation, type Pair } from "./rotation";
import type { Turning } from "./turning";

export interface Relation {
  /** Turns the sensor's turns into the reference's. The identity unless they clearly differ. */
  turn: Quaternion;
  /** To add to the sensor's stamps, s. Zero unless it is clear. */
  delay: number;
}

export const SPAN_SECONDS = 0.8;
const [SPANS, LEAST_SPANS] = [240, 20];
const [MAX_DELAY, DELAY_STEP] = [2, 0.1];
/** A smaller delay is left to the estimator, s. */
export const LEAST_DELAY = 0.12;
/** Smaller turns drown in noise, rad. */
const LEAST_TURN = 0.03;
/** Two sensors agree if they differ by under this share of their turns. A mend must cut that by `GAIN`. */
const [AGREEMENT, GAIN] = [0.25, 2];
/** A rotation that is smaller is within what a bracket bends by, rad. */
const LEAST_ANGLE = (6 * Math.PI) / 180;

/** About their means, which takes out a gyro's bias. */
function pairsOf(sensor: Turning, reference: Turning, starts: number[], delay: number): Pair[] {
  const pairs = starts.flatMap((from): Pair[] => {
    const [own, other] = [sensor(from, from + SPAN_SECONDS), reference(from + delay, from + delay + SPAN_SECONDS)];
    return own && other ? [[own, other]] : [];
  });
  const means = [0, 1].map((end) => centroid(pairs.map((pair) => pair[end])));
  return pairs.map(([own, other]) => [subtract(own, means[0]), subtract(other, means[1])]);
}

const missesOf = (pairs: Pair[], turn: Quaternion): number[] =>
  pairs.map(([own, other]) => distance(rotate(turn, own), other));
const missOf = (pairs: Pair[], turn: Quaternion): number => quantile(missesOf(pairs, turn), 0.75);

function robustRotation(pairs: Pair[]): Quaternion {
  const misses = missesOf(pairs, bestRotation(pairs));
  const limit = 4 * median(misses);
  return bestRotation(pairs.filter((_, index) => misses[index] <= limit));
}

/** A twentieth of the work of `relate`: true where neither a rotation nor a delay mends much. */
export function agreeAsGiven(sensor: Turning, reference: Turning, times: number[]): boolean {
  const starts = spread(times, SPANS / 4);
  const [early, pairs, late] = [-2, 0, 2].map((steps) => pairsOf(sensor, reference, starts, steps * DELAY_STEP));
  if (pairs.length < LEAST_SPANS) return false;
  const miss = missOf(pairs, IDENTITY);
  const isOnTime = miss < Math.min(missOf(early, IDENTITY), missOf(late, IDENTITY));
  return isOnTime && miss < Math.sqrt(GAIN) * missOf(pairs, robustRotation(pairs));
}

/** Undefined where they turn too little, or no rotation makes them agree. `times` are those of the sensor's poses. */
export function relate(sensor: Turning, reference: Turning, times: number[]): Relation | undefined {
  const starts = spread(times, SPANS);
  const fitAt = (delay: number, some = starts) => {
    const pairs = pairsOf(sensor, reference, some, delay);
    const turn = robustRotation(pairs);
    return { delay, pairs, turn, miss: pairs.length >= LEAST_SPANS ? missOf(pairs, turn) : Infinity };
  };
  const bestOf = (centre: number, reach: number, step: number, some: number[]) =>
    Array.from({ length: 2 * Math.round(reach / step) + 1 }, (_, index) =>
      fitAt(centre - reach + index * step, some),
    ).reduce((best, fit) => (fit.miss < best.miss ? fit : best));
  const coarse = bestOf(0, MAX_DELAY, DELAY_STEP, spread(starts, SPANS / 4));
  const { delay, pairs, turn, miss } = bestOf(coarse.delay, DELAY_STEP, DELAY_STEP / 4, starts);
  const size = quantile(
    pairs.map(([own]) => norm(own)),
    0.75,
  );
  if (!(size > LEAST_TURN && miss < AGREEMENT * size)) return undefined;
  const isTurned = 2 * Math.acos(Math.min(1, Math.abs(turn.w))) > LEAST_ANGLE && missOf(pairs, IDENTITY) > GAIN * miss;
  const isLate = Math.abs(delay) > LEAST_DELAY && fitAt(0).miss > GAIN * miss;
  return { turn: isTurned ? turn : IDENTITY, delay: isLate ? delay : 0 };
}
