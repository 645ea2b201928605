import { exp, multiply, rotate } from "../../ts/geometry/quaternion";
import { add } from "../../ts/geometry/vector";

export const sampled = (at, rate = 10, seconds = 30) =>
  Array.from({ length: seconds * rate + 1 }, (_, k) => ({ time: 100 + k / rate, ...at(k / rate) }));

export const truthAt = (t) => ({
  position: [3 * Math.sin(0.4 * t), 2 * Math.cos(0.3 * t), 1 + 0.05 * t],
  orientation: exp([0.2 * Math.sin(t), 0.1 * Math.cos(0.7 * t), 0.3 * t]),
});

/** The truth with drift and ripple, in a frame of its own. */
export function driftingAt(t) {
  const { position, orientation } = truthAt(t);
  const frame = exp([0.05, -0.03 + 0.001 * t, 0.6 + 0.004 * t]);
  return {
    position: add(rotate(frame, position), [1 + 0.01 * t, -2 + 0.03 * Math.sin(2 * t), 0.5]),
    orientation: multiply(multiply(frame, orientation), exp([0.01 * Math.sin(3 * t), 0, 0])),
  };
}

export const asTum = (points) =>
  points.map(({ time, position, orientation: q }) => [time, ...position, q.x, q.y, q.z, q.w].join(" ") + "\n").join("");
