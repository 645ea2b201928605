// An autopilot's samples in the shapes of the ROS messages that the sensors read.
import type { Quaternion } from "../../geometry/quaternion";

export type Fields = Record<string, unknown>;

export interface View {
  paths: string[];
  /** Where it is turned, forward, right, down becomes forward, left, up, for the body and an odometry's world alike. */
  message(fields: Fields, isTurned: boolean): Fields;
  /** A table's own labels already say all that `message` would. */
  isReadByName?: boolean;
  /** It is the autopilot's own estimate or a simulator's truth, and no sensor's. */
  isSecondary?: boolean;
  /** Why a record is no sample, if so. */
  fault?(fields: Fields): string | undefined;
}

type Read<Value> = (fields: Fields) => Value;

/** `orientation` in MAVLink's numbering. */
const DOWNWARD = 25;
const xyz = (parent: string): string[] => [..."xyz"].map((axis) => `${parent}.${axis}`);
const vector = ([x, y, z]: number[], isTurned: boolean) => (isTurned ? { x, y: -y, z: -z } : { x, y, z });
const placeFault = (position: number[]): string | undefined =>
  position.every(Number.isFinite) ? undefined : "the pose is marked as unknown";

export const imuView = (gyro: Read<number[]>, accel: Read<number[]>): View => ({
  paths: [...xyz("angular_velocity"), ...xyz("linear_acceleration")],
  isReadByName: true,
  message: (fields, isTurned) => ({
    angular_velocity: vector(gyro(fields), isTurned),
    linear_acceleration: vector(accel(fields), isTurned),
  }),
});

export const barometerView = (pascals: Read<number>): View => ({
  paths: ["fluid_pressure"],
  message: (fields) => ({ fluid_pressure: pascals(fields) }),
});

export const rangefinderView = (
  orientation: string,
  reading: Read<{ range: number; min_range: number; max_range: number }>,
): View => ({
  paths: ["range", "min_range", "max_range", "field_of_view"],
  message: reading,
  fault: (fields) => ((fields[orientation] ?? DOWNWARD) === DOWNWARD ? undefined : "its beam does not point down"),
});

export const rangesView = (heard: Read<{ id: unknown; nodes: { id: unknown; dis: number }[] }>): View => ({
  paths: ["id", "nodes[].id", "nodes[].dis"],
  isReadByName: true,
  message: heard,
});

export const poseView = (position: Read<number[]>, orientation: Read<Quaternion>): View => ({
  paths: [...xyz("position"), "orientation.w", ...xyz("orientation")],
  message(fields, isTurned) {
    const { w, x, y, z } = orientation(fields);
    // A source of positions alone leaves NaN or zeros.
    const parts = Math.abs(Math.hypot(w, x, y, z) - 1) < 0.1 ? [w, x, y, z] : [NaN, NaN, NaN, NaN];
    return {
      position: vector(position(fields), isTurned),
      orientation: { w: parts[0], ...vector(parts.slice(1), isTurned) },
    };
  },
  fault: (fields) => placeFault(position(fields)),
});

export const pointView = (position: Read<number[]>): View => ({
  paths: xyz("point"),
  message: (fields, isTurned) => ({ point: vector(position(fields), isTurned) }),
  fault: (fields) => placeFault(position(fields)),
});
