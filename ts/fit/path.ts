// An odometry's path with its jumps taken out, in a frame that is about level.
import type { Settings } from "../estimator/settings";
import { between, compose, interpolate, type Pose } from "../geometry/pose";
import { conjugate, IDENTITY, log, multiply, normalize, rotate, turning } from "../geometry/quaternion";
import { indexAt, quantile, spread } from "../geometry/statistics";
import { AXES, centroid, norm, scale, subtract, type Vector3 } from "../geometry/vector";
import type { ImuBin, Waypoint } from "./series";

export const MAX_GAP_SECONDS = 1.5;
/** A step is a jump if it is this many times as fast as the brisk ones, and longer or wider than these: m and rad. */
const [JUMP_FACTOR, JUMP_METRES, JUMP_RADIANS] = [4, 0.3, 0.3];

export function poseAt(poses: Waypoint[], time: number): Pose | undefined {
  const index = indexAt(poses, time);
  const [a, b] = [poses[index], poses[index + 1]];
  return a && b && b.time - a.time < MAX_GAP_SECONDS
    ? interpolate(a, b, (time - a.time) / (b.time - a.time))
    : undefined;
}

function withoutJumps(poses: Waypoint[]): Waypoint[] {
  const steps = poses.slice(1).map((pose, index) => {
    const step = between(poses[index], pose);
    const seconds = pose.time - poses[index].time;
    return { step, seconds, metres: norm(step.position), radians: norm(log(step.orientation)) };
  });
  const [speed, rate] = (["metres", "radians"] as const).map((part) =>
    quantile(
      steps.map((step) => step[part] / step.seconds),
      0.95,
    ),
  );
  let pose: Pose = { position: [0, 0, 0], orientation: poses[0].orientation };
  const later = steps.map(({ step, seconds, metres, radians }, index) => {
    const isJump =
      metres > Math.max(JUMP_METRES, JUMP_FACTOR * speed * seconds) ||
      radians > Math.max(JUMP_RADIANS, JUMP_FACTOR * rate * seconds);
    if (!isJump) pose = compose(pose, step);
    return { time: poses[index + 1].time, ...pose };
  });
  return [{ ...poses[0], position: [0, 0, 0] }, ...later];
}

/** In the path's frame. Over a flight, the specific force averages to gravity. */
function upOf(path: Waypoint[], imu: ImuBin[], settings: Settings): Vector3 {
  const forces = spread(imu, 2000).flatMap(({ time, accel }) => {
    const pose = poseAt(path, time);
    return pose ? [rotate(pose.orientation, rotate(settings.imu?.mount.orientation ?? IDENTITY, accel))] : [];
  });
  if (norm(centroid(forces)) > 0) return centroid(forces);
  const level = settings.planar ? path : path.slice(0, 1);
  return centroid(level.map(({ orientation }) => rotate(orientation, settings.start.up)));
}

/** The sensor's positions, in metres by its `scale`, with the body's attitudes. `poses` must not be empty. */
export function pathOf(name: string, poses: Waypoint[], imu: ImuBin[], settings: Settings): Waypoint[] {
  const { mount, scale: stretch } = settings.odometry[name];
  const sensorFromBody = conjugate(normalize(mount.orientation));
  const metric = poses.map((pose) => ({
    time: pose.time,
    position: scale(subtract(pose.position, poses[0].position), 1 / stretch),
    orientation: normalize(pose.orientation),
  }));
  const path = withoutJumps(metric).map((pose) => ({
    ...pose,
    orientation: multiply(pose.orientation, sensorFromBody),
  }));
  const level = turning(upOf(path, imu, settings), AXES[2]);
  return path.map(({ time, position, orientation }) => ({
    time,
    position: rotate(level, position),
    orientation: multiply(level, orientation),
  }));
}
