// An estimate in the autopilot's frames.
import { SIDE } from "../../estimator/covariance";
import type { FlightFile } from "../../flight/schema";
import { conjugate, fromYaw, IDENTITY, multiply, normalize, type Quaternion, rotate } from "../../geometry/quaternion";
import { inFrames } from "../twist";
import type { Motion } from "../types";
import type { Placed } from "./datum";
import { encode, ODOMETRY } from "./messages";

/** From east, north and up, as in ROS, to the autopilot's north, east and down. */
const NED_FROM_ENU: Quaternion = { w: 0, x: Math.SQRT1_2, y: Math.SQRT1_2, z: 0 };
const FRD_FROM_FLU: Quaternion = { w: 0, x: 1, y: 0, z: 0 };
/** The numbers are the same in both. They differ in whether x is claimed to be north. */
export const FRAMES = { ned: 1, frd: 20 };
const [FRAME_BODY_FRD, ESTIMATOR_VIO] = [12, 3];
const QUALITY = { tracking: 100, degraded: 50 };

export const vehicleFromBodyOf = (body: NonNullable<FlightFile["body"]>): Quaternion =>
  body === "flu" ? FRD_FROM_FLU : body === "frd" ? IDENTITY : normalize(body);

const upperTriangle = (rows: number[][]): number[] => rows.flatMap((row, index) => row.slice(index));

/** ArduPilot merges the three variances into one for all axes, so a height that it does not use must not widen that. */
export function withHeightNoWider(motion: Motion): Motion {
  const { estimate } = motion;
  const [x, y, z] = [0, 1, 2].map((axis) => estimate.covariance[axis * (SIDE + 1)]);
  if (!(z > Math.max(x, y))) return motion;
  const scaleOf = (axis: number): number => (axis === 2 ? Math.sqrt(Math.max(x, y) / z) : 1);
  const covariance = estimate.covariance.map((part, at) => part * scaleOf(Math.floor(at / SIDE)) * scaleOf(at % SIDE));
  return { ...motion, estimate: { ...estimate, covariance } };
}

/**
 * Both autopilots turn to the first heading that they are given, whatever its variance, and both pass over an attitude
 * that is NaN. So that is how an unknown heading is sent.
 */
export function odometryPayload(
  motion: Motion,
  boardTime: number,
  vehicleFromBody: Quaternion,
  frame: number,
  { position, rotation, jumps }: Omit<Placed, "tiedTo">,
  hasHeading: boolean,
): Buffer {
  const { estimate } = motion;
  const [east, north] = rotate(multiply(estimate.orientation, conjugate(vehicleFromBody)), [1, 0, 0]);
  // About the level axes ahead and to the right, an error of attitude is one of roll and pitch.
  const errorFromWorld = multiply(FRD_FROM_FLU, fromYaw(-Math.atan2(north, east)));
  const parentFromWorld = multiply(NED_FROM_ENU, fromYaw(rotation));
  const sent = inFrames(motion, { parentFromWorld, childFromBody: vehicleFromBody, errorFromWorld });
  const { w, x, y, z } = sent.orientation;
  return encode(ODOMETRY, {
    timeUs: BigInt(Math.round(boardTime * 1e6)),
    position: rotate(NED_FROM_ENU, position),
    orientation: !hasHeading ? [NaN, NaN, NaN, NaN] : w < 0 ? [-w, -x, -y, -z] : [w, x, y, z],
    velocity: sent.velocity,
    rate: sent.rate ?? [NaN, NaN, NaN],
    poseCovariance: upperTriangle(sent.poseCovariance),
    twistCovariance: upperTriangle(sent.twistCovariance),
    frame,
    childFrame: FRAME_BODY_FRD,
    resets: (estimate.resets + jumps) % 256,
    estimator: ESTIMATOR_VIO,
    quality: estimate.phase === "tracking" ? QUALITY.tracking : QUALITY.degraded,
  });
}
