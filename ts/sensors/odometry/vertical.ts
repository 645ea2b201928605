// Whether an odometry's z axis is the vertical, as that of one with its own IMU is. It then gives the tilt without drift.
import { TUNING } from "../../config/tuning";
import { conjugate, type Quaternion, rotate } from "../../geometry/quaternion";
import { addScaled, distance, norm, unit, type Vector3 } from "../../geometry/vector";

/** One whose first pose is this near level has only taken that pose as its frame, rad. */
const UNTILTED = 2e-3;

export class Vertical {
  /** The body's up direction in the odometry's frame, summed over time. */
  private sum: Vector3 = [0, 0, 0];
  private startedTilted: boolean | undefined;

  constructor(private readonly upInBody: Vector3) {}

  /** Takes the body's attitude in the odometry's frame. Gives the vertical in the body's axes, if it can be believed. */
  follow(orientation: Quaternion, seconds: number): Vector3 | undefined {
    const up = rotate(orientation, this.upInBody);
    this.startedTilted ??= distance(up, [0, 0, 1]) > UNTILTED;
    this.sum = addScaled(this.sum, up, seconds);
    // A vehicle is level on average, once it has left the slope that it stood on.
    const allowed = TUNING.groundSigma + (TUNING.gate * TUNING.tiltDensity) / Math.sqrt(Math.max(1, norm(this.sum)));
    const isVertical = this.startedTilted && distance(unit(this.sum), [0, 0, 1]) < allowed;
    return isVertical ? rotate(conjugate(orientation), [0, 0, 1]) : undefined;
  }
}
