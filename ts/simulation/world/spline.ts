// Motion through given poses: a natural cubic spline of the position and of the quaternion's four parts.
import type { Pose } from "../../geometry/pose";
import { conjugate, multiply, normalize, type Quaternion } from "../../geometry/quaternion";
import { indexAt } from "../../geometry/statistics";
import { addScaled, scale, type Vector3 } from "../../geometry/vector";
import type { Motion } from "./types";

/** Closer poses are passed over, or their jitter would be taken for acceleration, s. */
const LEAST_SPACING = 0.15;

interface Knot {
  time: number;
  values: number[];
  /** Second derivatives. */
  bends: number[];
}

function knotsOf(poses: readonly (Pose & { time: number })[]): Knot[] {
  const knots: Knot[] = [];
  const end = poses[poses.length - 1].time;
  for (const { time, position, orientation } of poses) {
    const last = knots.at(-1);
    if (last && time < end && Math.min(time - last.time, end - time) < LEAST_SPACING) continue;
    const { w, x, y, z } = normalize(orientation);
    const isFlipped = last && [w, x, y, z].reduce((sum, part, i) => sum + part * last.values[3 + i], 0) < 0;
    const values = [...position, ...[w, x, y, z].map((part) => (isFlipped ? -part : part))];
    knots.push({ time, values, bends: values.map(() => 0) });
  }
  // The tridiagonal system, down and back up.
  const ratios = [0];
  for (let k = 1; k < knots.length - 1; k++) {
    const [before, knot, after] = [knots[k - 1], knots[k], knots[k + 1]];
    const [left, right] = [knot.time - before.time, after.time - knot.time];
    const pivot = 2 * (left + right) - left * ratios[k - 1];
    ratios[k] = right / pivot;
    knot.bends = knot.values.map((value, i) => {
      const kink = (after.values[i] - value) / right - (value - before.values[i]) / left;
      return (6 * kink - left * before.bends[i]) / pivot;
    });
  }
  for (let k = knots.length - 2; k > 0; k--)
    knots[k].bends = knots[k].bends.map((bend, i) => bend - ratios[k] * knots[k + 1].bends[i]);
  return knots;
}

/** Two or more poses, whose times are seconds since the start and rise. */
export function motionThrough(poses: readonly (Pose & { time: number })[]): Motion {
  const knots = knotsOf(poses);
  return (seconds) => {
    const index = Math.max(0, Math.min(knots.length - 2, indexAt(knots, seconds)));
    const [from, to] = [knots[index], knots[index + 1]];
    const [span, t] = [to.time - from.time, seconds - from.time];
    const jets = from.values.map((value, i) => {
      const [bend, jerk] = [from.bends[i], (to.bends[i] - from.bends[i]) / span];
      const slope = (to.values[i] - value) / span - (span * (2 * bend + to.bends[i])) / 6;
      return [
        value + t * (slope + t * (bend / 2 + (t * jerk) / 6)),
        slope + t * (bend + (t * jerk) / 2),
        bend + t * jerk,
      ];
    });
    const [position, velocity, acceleration] = [0, 1, 2].map((d): Vector3 => [jets[0][d], jets[1][d], jets[2][d]]);
    const parts = [0, 1, 2].map((d): Quaternion => ({ w: jets[3][d], x: jets[4][d], y: jets[5][d], z: jets[6][d] }));
    // For a quaternion q of any length, the body's rate is 2 vec(q* q') / |q|².
    const [square, first, second] = parts.map((part) => multiply(conjugate(parts[0]), part));
    const angularRate = scale([first.x, first.y, first.z], 2 / square.w);
    const turning = scale([second.x, second.y, second.z], 2 / square.w);
    const angularAcceleration = addScaled(turning, angularRate, (-2 * first.w) / square.w);
    return { position, velocity, acceleration, orientation: normalize(parts[0]), angularRate, angularAcceleration };
  };
}
