import type { Triple } from "../../config/types";
import type { Origin } from "../../geometry/geodesy";
import type { Pose } from "../../geometry/pose";
import type { Quaternion } from "../../geometry/quaternion";
import type { Vector3 } from "../../geometry/vector";

/** Sinusoids, one for each of three axes. */
export interface Sway {
  amplitude: Triple;
  /** Seconds. */
  period: Triple;
}

export interface MotionModel {
  /** In place of all the rest: poses to pass through, at their seconds since the start. */
  through?: readonly (Pose & { time: number })[];
  /** Flown in order and back to the first, lap after lap. One alone is a hover. */
  waypoints: readonly Triple[];
  /** The mean over a leg, m/s. */
  speed: number;
  /** Whether the nose turns towards each next waypoint. */
  turns: boolean;
  /** Whether the nose follows the sway in x and y, as on wheels. It needs one waypoint, and a sway that never halts. */
  steers?: boolean;
  /** At the start, rad. */
  heading: number;
  /** Seconds at rest before moving off. With 0 the flight starts in motion. */
  rest: number;
  /** It slows down before each, stands exactly still from `at` for `seconds`, and then goes on along its path. */
  stops?: readonly { at: number; seconds: number }[];
  /** It climbs by `metres` between these times along its path, s. One that steers does so nose up. */
  ramp?: { from: number; to: number; metres: number };
  /** Added to x, y and z, m. */
  sway: Sway;
  /** Added to roll, pitch and yaw, rad. */
  wobble: Sway;
  /** Turns the body's axes into the vehicle's forward, left and up. */
  vehicleFromBody: Quaternion;
}

/** The first `count` anchors circle level about their places, with this radius, m, and this period, s. */
export interface Circling {
  count: number;
  radius: number;
  period: number;
}

/** Along the world's axes, from its least corner to its greatest. */
export interface Box {
  from: Triple;
  to: Triple;
}

/** All that a simulated sensor can sense. */
export interface World {
  seed: number;
  /** Seconds. */
  duration: number;
  /** The first stamp, s. */
  startTime: number;
  motion: MotionModel;
  anchors: Record<string, Triple>;
  anchorPositions?: Circling | null;
  antennas: Record<string, Triple>;
  /** Its corners and its door, as x and y. */
  hall?: Record<"from" | "to" | "door", readonly number[]>;
  /** No signal passes through these, or goes further than this, m. */
  obstacles?: readonly Box[];
  reach?: number;
  /** Where it stands on the Earth, if not at the usual place. */
  origin?: Origin;
  /** The ground's z. */
  ground: number;
}

/** The body's pose in the world, and its derivatives. */
export interface Kinematics extends Pose {
  /** In the world frame. */
  velocity: Vector3;
  acceleration: Vector3;
  /** In the body frame. */
  angularRate: Vector3;
  angularAcceleration: Vector3;
}

/** Of the seconds since the start. */
export type Motion = (seconds: number) => Kinematics;
