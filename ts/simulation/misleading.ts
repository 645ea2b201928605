// Faults that grow slowly or hold steady, so that no gate sees them: a sensor that works, and tells of the wrong thing.
import { conjugate, rotate } from "../geometry/quaternion";
import { add, addScaled, cross, scale, type Vector3 } from "../geometry/vector";
import { spoiling } from "./edits";
import type { Fault } from "./types";

const shareOf = (elapsed: number, at: number, seconds: number): number => Math.min(1, (elapsed - at) / seconds);

/** The ground under the rangefinder rises evenly, and stays up. */
export const risingFloor = (at: number, seconds = 15, metres = 0.7): Fault =>
  spoiling(
    "rangefinder",
    at,
    Infinity,
    () => (sample, elapsed) =>
      sample.type === "rangefinder"
        ? { ...sample, distance: sample.distance - metres * shareOf(elapsed, at, seconds) }
        : sample,
  );

const misreadingSpeed = (at: number, seconds: number, read: (speed: number) => number): Fault =>
  spoiling(
    "odometry",
    at,
    seconds,
    () => (sample) => ("speed" in sample ? { ...sample, speed: read(sample.speed) } : sample),
  );

export const wheelSlip = (at: number, seconds = 16, factor = 1.4): Fault =>
  misreadingSpeed(at, seconds, (speed) => speed * factor);

/** Whatever the robot does, its wheels read this speed. */
export const wheelSpin = (at: number, seconds = 15, speed = 0.5): Fault => misreadingSpeed(at, seconds, () => speed);

/** As a camera before a blank wall does. The velocity is in the odometry's frame. */
export const odometrySlide = (source: string, at: number, velocity: Vector3 = [0, 0.1, 0]): Fault =>
  spoiling(
    `odometry.${source}`,
    at,
    Infinity,
    () => (sample, elapsed) =>
      sample.type === "odometry" && "position" in sample
        ? { ...sample, position: addScaled(sample.position, velocity, elapsed - at) }
        : sample,
  );

/** The world is a deck that turns about its z, coming up to `rate` over `seconds`. Only the IMU senses that. */
export const turningDeck = (at: number, rate = 0.2, seconds = 5): Fault =>
  spoiling("imu", at, Infinity, (_, { truth }) => (sample, elapsed) => {
    if (sample.type !== "imu") return sample;
    const { position, velocity, orientation } = truth(sample.time);
    const share = shareOf(elapsed, at, seconds);
    const spin: Vector3 = [0, 0, rate * share];
    const euler = cross([0, 0, share < 1 ? rate / seconds : 0], position);
    const coriolisAndCentripetal = cross(spin, add(scale(velocity, 2), cross(spin, position)));
    const inBody = (vector: Vector3): Vector3 => rotate(conjugate(orientation), vector);
    return {
      ...sample,
      gyro: add(sample.gyro, inBody(spin)),
      accel: add(sample.accel, inBody(add(euler, coriolisAndCentripetal))),
    };
  });
