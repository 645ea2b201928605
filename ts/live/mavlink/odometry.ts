// An estimate in the autopilot's frames.
import type { FlightFile } from "../../flight/schema";
import { conjugate, fromYaw, IDENTITY, multiply, normalize, type Quaternion, rotate } from "../../geometry/quaternion";
import { subtract, type Vector3 } from "../../geometry/vector";
import { inFrames } from "../twist";
import type { Motion } from "../types";
import { encode, ODOMETRY } from "./messages";

/** The world's x is east and its y north, as in ROS. The autopilot's are north, east and down. */
const LOCAL_FROM_WORLD: Quaternion = { w: 0, x: Math.SQRT1_2, y: Math.SQRT1_2, z: 0 };
const FRD_FROM_FLU: Quaternion = { w: 0, x: 1, y: 0, z: 0 };
/** The numbers are the same in both. They differ in whether x is claimed to be north. */
export const FRAMES = { ned: 1, frd: 20 };
const [FRAME_BODY_FRD, ESTIMATOR_VIO] = [12, 3];
const QUALITY = { tracking: 100, degraded: 50 };

export const vehicleFromBodyOf = (body: NonNullable<FlightFile["body"]>): Quaternion =>
  body === "flu" ? FRD_FROM_FLU : body === "frd" ? IDENTITY : normalize(body);

const upperTriangle = (rows: number[][]): number[] => rows.flatMap((row, index) => row.slice(index));

/**
 * Both autopilots turn to the first heading that they are given, whatever its variance, and both pass over an attitude
 * that is NaN. So that is how an unknown heading is sent.
 */
export function odometryPayload(
  motion: Motion,
  boardTime: number,
  vehicleFromBody: Quaternion,
  frame: number,
  origin: Vector3,
  hasHeading: boolean,
): Buffer {
  const estimate = { ...motion.estimate, position: subtract(motion.estimate.position, origin) };
  const [east, north] = rotate(multiply(estimate.orientation, conjugate(vehicleFromBody)), [1, 0, 0]);
  // About the level axes ahead and to the right, an error of attitude is one of roll and pitch.
  const errorFromWorld = multiply(FRD_FROM_FLU, fromYaw(-Math.atan2(north, east)));
  const sent = inFrames(
    { ...motion, estimate },
    { parentFromWorld: LOCAL_FROM_WORLD, childFromBody: vehicleFromBody, errorFromWorld },
  );
  const { w, x, y, z } = sent.orientation;
  return encode(ODOMETRY, {
    timeUs: BigInt(Math.round(boardTime * 1e6)),
    position: sent.position,
    orientation: !hasHeading ? [NaN, NaN, NaN, NaN] : w < 0 ? [-w, -x, -y, -z] : [w, x, y, z],
    velocity: sent.velocity,
    rate: sent.rate ?? [NaN, NaN, NaN],
    poseCovariance: upperTriangle(sent.poseCovariance),
    twistCovariance: upperTriangle(sent.twistCovariance),
    frame,
    childFrame: FRAME_BODY_FRD,
    resets: estimate.resets % 256,
    estimator: ESTIMATOR_VIO,
    quality: estimate.phase === "tracking" ? QUALITY.tracking : QUALITY.degraded,
  });
}
