// The body's attitude and acceleration from the IMU alone: level by gravity, with a heading that drifts.
import { exp, IDENTITY, multiply, type Quaternion, rotate, turning } from "../geometry/quaternion";
import { median } from "../geometry/statistics";
import { AXES, centroid, distance, norm, scale, subtract, type Vector3 } from "../geometry/vector";
import type { ImuBin, Waypoint } from "./series";
import { MAX_BIN_STEP } from "./series";

export interface Attitude extends Pick<Waypoint, "time" | "orientation"> {
  /** In the level frame, without gravity, m/s². */
  acceleration: Vector3;
}

/** Gravity is the mean force over this many bins to each side. */
const LEVELLING_BINS = 80;
const REST_BINS = 20;
/** At rest the rate keeps within the first, and a bias is under the second, rad/s. */
const [REST_SCATTER, MAX_BIAS] = [0.02, 0.15];

/** From the stillest second, or zero if none is still. */
function gyroBias(bins: ImuBin[]): Vector3 {
  let best = { scatter: REST_SCATTER, mean: [0, 0, 0] as Vector3 };
  for (let at = 0; at + REST_BINS <= bins.length; at += REST_BINS) {
    const rates = bins.slice(at, at + REST_BINS).map(({ gyro }) => gyro);
    const mean = centroid(rates);
    const scatter = median(rates.map((rate) => distance(rate, mean)));
    if (scatter < best.scatter && norm(mean) < MAX_BIAS) best = { scatter, mean };
  }
  return best.mean;
}

/** One for the middle of each bin. */
export function attitudesOf(bins: ImuBin[], mount: Quaternion): Attitude[] {
  const bias = gyroBias(bins);
  let turn: Quaternion = IDENTITY;
  const free = bins.slice(0, -1).map(({ time, gyro, accel }, index) => {
    const seconds = Math.min(MAX_BIN_STEP, bins[index + 1].time - time);
    const half = exp(scale(rotate(mount, subtract(gyro, bias)), seconds / 2));
    const orientation = multiply(turn, half);
    turn = multiply(orientation, half);
    return { time: time + seconds / 2, orientation, force: rotate(orientation, rotate(mount, accel)) };
  });
  let level: Quaternion = IDENTITY;
  return free.map(({ time, orientation, force }, index) => {
    const near = free.slice(Math.max(0, index - LEVELLING_BINS), index + LEVELLING_BINS);
    const gravity = centroid(near.map((other) => other.force));
    level = multiply(turning(rotate(level, gravity), AXES[2]), level);
    return { time, orientation: multiply(level, orientation), acceleration: rotate(level, subtract(force, gravity)) };
  });
}
