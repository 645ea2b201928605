// From a state of the rig's centre, as the core holds it, to the body's state that users see.
import type { Pose } from "../../geometry/pose";
import { conjugate, IDENTITY, rotate } from "../../geometry/quaternion";
import { cross, norm, subtract, type Vector3 } from "../../geometry/vector";
import type { InertialState } from "../../sensors/contract/sensor";
import { ORDER, SIDE as N } from "../covariance";
import type { Rig } from "../rig";
import type { Estimate } from "../types";

const { position: POSITION, attitude: ATTITUDE, gyroBias: GYRO_BIAS, accelBias: ACCEL_BIAS } = ORDER;

/** Copying an array that already holds doubles is the quickest way to a new one. */
const BLANK_COVARIANCE = Array.from({ length: N * N }, () => NaN);

export type BodyState = Pick<Estimate, keyof InertialState | "covariance">;

export function bodyPose(rig: Rig, centre: Pose): Pose {
  const position = subtract(centre.position, rotate(centre.orientation, rig.centreInBody));
  return { position, orientation: { ...centre.orientation } };
}

/** `bodyRate` is the angular rate in the body's axes. */
export function bodyState(
  rig: Rig,
  centre: InertialState,
  bodyRate: Vector3,
  centreCovariance: Float64Array,
): BodyState {
  const imuFromBody = conjugate(rig.motion.propagator?.bodyFromSensor ?? IDENTITY);
  const covariance = BLANK_COVARIANCE.slice();
  for (let entry = 0; entry < N * N; entry++) covariance[entry] = centreCovariance[entry];
  if (norm(rig.centreInBody) > 0) {
    const arm = rotate(centre.orientation, rig.centreInBody);
    changeErrors(covariance, POSITION, (error) => subtract(error(POSITION), cross(error(ATTITUDE), arm)));
  }
  if (Math.abs(imuFromBody.w) < 1) {
    for (const bias of [GYRO_BIAS, ACCEL_BIAS])
      changeErrors(covariance, bias, (error) => rotate(imuFromBody, error(bias)));
  }
  const { position, orientation } = bodyPose(rig, centre);
  return {
    position,
    orientation,
    velocity: subtract(centre.velocity, rotate(centre.orientation, cross(bodyRate, rig.centreInBody))),
    gyroBias: rotate(imuFromBody, centre.gyroBias),
    accelBias: rotate(imuFromBody, centre.accelBias),
    covariance,
  };
}

/** Replaces the three errors at `target` by a linear function of the errors, in the rows and then in the columns. */
function changeErrors(covariance: number[], target: number, change: (error: (at: number) => Vector3) => Vector3): void {
  for (const [along, between] of [
    [1, N],
    [N, 1],
  ]) {
    for (let line = 0; line < N; line++) {
      const entry = (at: number): number => line * between + at * along;
      const changed = change((at) => [covariance[entry(at)], covariance[entry(at + 1)], covariance[entry(at + 2)]]);
      changed.forEach((value, axis) => (covariance[entry(target + axis)] = value));
    }
  }
}
