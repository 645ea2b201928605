// How the gyro and an odometry each say that the body turned.
import { conjugate, exp, IDENTITY, log, multiply, type Quaternion, rotate, slerp } from "../geometry/quaternion";
import { indexAt } from "../geometry/statistics";
import { scale, type Vector3 } from "../geometry/vector";
import { type ImuBin, MAX_BIN_STEP, type Waypoint } from "./series";

/** The turn between two times, as a rotation vector in the body frame. Undefined across a gap. */
export type Turning = (from: number, to: number) => Vector3 | undefined;
export type Order = (read: Quaternion) => Quaternion;

export const AS_READ: Order = (read) => read;
/** Poses further apart than this, in seconds, have a gap between them. */
const MAX_POSE_STEP = 1;

export function odometryTurning(poses: Waypoint[], mount: Quaternion, order = AS_READ): Turning {
  const at = (time: number): Quaternion | undefined => {
    const index = indexAt(poses, time);
    const [a, b] = [poses[index], poses[index + 1]];
    if (!a || !b || b.time - a.time > MAX_POSE_STEP) return undefined;
    return slerp(order(a.orientation), order(b.orientation), (time - a.time) / (b.time - a.time));
  };
  return (from, to) => {
    const [a, b] = [at(from), at(to)];
    return a && b && rotate(mount, log(multiply(conjugate(a), b)));
  };
}

/** Each bin's share of the turn between two times. */
export function gyroSteps(bins: ImuBin[], from: number, to: number): Vector3[] | undefined {
  const steps: Vector3[] = [];
  for (let index = indexAt(bins, from); ; index++) {
    const [a, b] = [bins[index], bins[index + 1]];
    if (!a || !b || !(b.time > a.time && b.time - a.time < MAX_BIN_STEP)) return undefined;
    steps.push(scale(a.gyro, Math.min(b.time, to) - Math.max(a.time, from)));
    if (b.time >= to) return steps;
  }
}

export function gyroTurning(bins: ImuBin[], mount: Quaternion): Turning {
  return (from, to) => {
    const turn = gyroSteps(bins, from, to)?.reduce<Quaternion>((sum, step) => multiply(sum, exp(step)), IDENTITY);
    return turn && rotate(mount, log(turn));
  };
}
