// Whether an IMU's readings stay the same, but for their noise. Nothing that flies, drives or is carried does that for long.
import { addScaled, distance, subtract, type Vector3 } from "../../geometry/vector";

/** The 99.99th percentile of χ² with six degrees of freedom. */
const STEADY_LIMIT = 27.86;

export class Steadiness {
  /** How long they have stayed the same. */
  seconds = 0;
  rate: Vector3 = [0, 0, 0];
  private force: Vector3 = [0, 0, 0];

  /** Takes the means of one interval, and the densities of their noise. */
  add(rate: Vector3, force: Vector3, seconds: number, noise: { gyro: number; accel: number }): void {
    const squares = (distance(rate, this.rate) / noise.gyro) ** 2 + (distance(force, this.force) / noise.accel) ** 2;
    const isSteady = squares / (1 / seconds + 1 / this.seconds) < STEADY_LIMIT;
    this.seconds = seconds + (isSteady ? this.seconds : 0);
    this.rate = addScaled(this.rate, subtract(rate, this.rate), seconds / this.seconds);
    this.force = addScaled(this.force, subtract(force, this.force), seconds / this.seconds);
  }
}
