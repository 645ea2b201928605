// Roll, pitch and yaw in degrees: the angles of Rz(yaw) Ry(pitch) Rx(roll).
import { conjugate, exp, fromYaw, log, multiply, type Quaternion, rotate } from "./quaternion";
import { scale, type Vector3, type Vector3Like } from "./vector";

const RADIANS_PER_DEGREE = Math.PI / 180;

const pointing = (pitch: number, yaw: number): Quaternion => multiply(fromYaw(yaw), exp([0, pitch, 0]));

export function fromRollPitchYawDeg(angles: Vector3Like): Quaternion {
  const [roll, pitch, yaw] = scale(angles, RADIANS_PER_DEGREE);
  return multiply(pointing(pitch, yaw), exp([roll, 0, 0]));
}

/** The roll is what the other two leave, so the three agree even at a pitch of 90°, where the yaw is arbitrary. */
export function toRollPitchYawDeg(q: Quaternion): Vector3 {
  const [x, y, z] = rotate(q, [1, 0, 0]);
  const [pitch, yaw] = [Math.atan2(-z, Math.hypot(x, y)), Math.atan2(y, x)];
  const [roll] = log(multiply(conjugate(pointing(pitch, yaw)), q));
  return scale([roll, pitch, yaw], 1 / RADIANS_PER_DEGREE);
}
