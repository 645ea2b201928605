import { fromRollPitchYawDeg } from "./euler";
import { conjugate, IDENTITY, multiply, normalize, rotate, slerp, type Quaternion } from "./quaternion";
import { add, addScaled, scale, subtract, type Vector3, type Vector3Like } from "./vector";

/** A rigid transform. `worldFromBody` carries points from the body frame into the world frame. */
export interface Pose {
  position: Vector3;
  orientation: Quaternion;
}

/** A mount as a configuration gives it. */
type GivenMount = Partial<{ position: Vector3Like; orientation: Quaternion; rollPitchYawDeg: Vector3Like }>;

export const mountOrientation = ({ orientation, rollPitchYawDeg }: GivenMount): Quaternion =>
  rollPitchYawDeg ? fromRollPitchYawDeg(rollPitchYawDeg) : (orientation ?? { ...IDENTITY });

export function mountPose({ position = [0, 0, 0], ...turn }: GivenMount = {}): Pose {
  return { position: [position[0], position[1], position[2]], orientation: normalize(mountOrientation(turn)) };
}

export function compose(aFromB: Pose, bFromC: Pose): Pose {
  return {
    position: add(aFromB.position, rotate(aFromB.orientation, bFromC.position)),
    orientation: multiply(aFromB.orientation, bFromC.orientation),
  };
}

export function invert(aFromB: Pose): Pose {
  const orientation = conjugate(aFromB.orientation);
  return { position: scale(rotate(orientation, aFromB.position), -1), orientation };
}

/** The pose `to`, seen from the pose `from`. */
export function between(from: Pose, to: Pose): Pose {
  const back = conjugate(from.orientation);
  return { position: rotate(back, subtract(to.position, from.position)), orientation: multiply(back, to.orientation) };
}

export function interpolate(a: Pose, b: Pose, fraction: number): Pose {
  return {
    position: addScaled(a.position, subtract(b.position, a.position), fraction),
    orientation: slerp(a.orientation, b.orientation, fraction),
  };
}
