// An autopilot's samples in the shapes of the ROS messages that the sensors read, and with their axes:
// forward, right, down becomes forward, left, up, for the body and for an odometry's world alike.
import type { Quaternion } from "../../geometry/quaternion";
import { xyz } from "../ros/shapes";

export type Fields = Record<string, unknown>;

export interface View {
  paths: string[];
  message(fields: Fields): Fields;
  /** Why a record is no sample, if so. */
  fault?(fields: Fields): string | undefined;
}

type Read<Value> = (fields: Fields) => Value;

/** `orientation` in MAVLink's numbering. */
const DOWNWARD = 25;
const flipped = ([x, y, z]: number[]) => ({ x, y: -y, z: -z });

export const imuView = (gyro: Read<number[]>, accel: Read<number[]>): View => ({
  paths: [...xyz("angular_velocity"), ...xyz("linear_acceleration")],
  message: (fields) => ({ angular_velocity: flipped(gyro(fields)), linear_acceleration: flipped(accel(fields)) }),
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
  message: heard,
});

export const poseView = (position: Read<number[]>, orientation: Read<Quaternion>): View => ({
  paths: [...xyz("position"), "orientation.w", ...xyz("orientation")],
  message(fields) {
    const { w, x, y, z } = orientation(fields);
    return { position: flipped(position(fields)), orientation: { w, ...flipped([x, y, z]) } };
  },
  fault(fields) {
    const { w, x, y, z } = orientation(fields);
    const isWhole = position(fields).every(Number.isFinite) && Math.abs(Math.hypot(w, x, y, z) - 1) < 0.1;
    return isWhole ? undefined : "the pose is marked as unknown";
  },
});
