import { InputError } from "../errors";
import type { Quaternion } from "../geometry/quaternion";
import type { Vector3 } from "../geometry/vector";
import type { Inputs, Place } from "./open";
import type { Warn } from "./source";
import { collect, type Stream } from "./stream";
import type { PoseOptions } from "./table/poses";
import { counted } from "./wording";

export interface TimedPose {
  time: number;
  position: Vector3;
  /** Absent where the file gives positions only. */
  orientation?: Quaternion;
  /** In the world frame, where the file gives it. */
  velocity?: Vector3;
  /** The file gives no z, and 0 stands for it. */
  isFlat?: boolean;
}

/** A whole table or topic, in its own order. Rows with no position, where a tracker lost its target, are left out. */
export async function readTrajectory(inputs: Inputs, place: Place & PoseOptions): Promise<TimedPose[]> {
  return posesOf(await inputs.poses({ ...place, positionSuffices: true }), inputs.warn);
}

export async function posesOf(stream: Stream, warn: Warn): Promise<TimedPose[]> {
  let lost = 0;
  const poses = await collect(stream, (rows, at) => {
    if (stream.isFlat) rows[at + 3] = 0;
    const pose: TimedPose = { time: rows[at], position: [rows[at + 1], rows[at + 2], rows[at + 3]] };
    if (!Number.isFinite(pose.time + rows[at + 1] + rows[at + 2] + rows[at + 3])) return void lost++;
    if (Number.isFinite(rows[at + 4]))
      pose.orientation = { w: rows[at + 4], x: rows[at + 5], y: rows[at + 6], z: rows[at + 7] };
    if (Number.isFinite(rows[at + 8] + rows[at + 9] + rows[at + 10]))
      pose.velocity = [rows[at + 8], rows[at + 9], rows[at + 10]];
    if (stream.isFlat) pose.isFlat = true;
    return pose;
  });
  if (poses.length === 0)
    throw new InputError(`${stream.name}: holds no poses. It needs rows of "time x y z qx qy qz qw"`);
  if (stream.isFlat) warn(`${stream.name}: has no z, so only the horizontal error is scored`);
  if (lost > 0) warn(`${stream.name}: left out ${counted(lost, "row")} with no position`);
  return poses;
}
