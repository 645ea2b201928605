// The noise of the factors that join one state to the next: the IMU, or smooth and level motion in its place.
import * as L from "../../../wasm/layout";
import type { Core } from "../../core/core";
import { writeVector } from "../../core/memory";
import { unit } from "../../geometry/vector";
import type { Rig } from "../rig";
import { TUNING } from "../tuning";

/** With no IMU the biases are unused. Any walk keeps their blocks positive definite. */
const UNUSED_WALK = 1e-3;
/** A tilt beyond this is no sway, and is not pulled back as one, rad. */
const TIPPED_OVER = 1;

export class MotionNoise {
  gyroDensity = 0;
  accelDensity = 0;

  constructor(
    private readonly core: Core,
    private readonly rig: Rig,
  ) {
    const { heap } = core;
    const { imu, start } = rig.settings;
    heap[L.GYRO_WALK] = imu?.gyroRandomWalk ?? UNUSED_WALK;
    heap[L.ACCEL_WALK] = imu?.accelRandomWalk ?? UNUSED_WALK;
    heap[L.VELOCITY_WALK] = TUNING.velocityWalk;
    heap[L.ATTITUDE_WALK] = TUNING.attitudeWalk;
    if (!imu) {
      heap[L.LEVEL_WEIGHT] = Math.sqrt(rig.stepSeconds) / TUNING.tiltDensity;
      heap[L.LEVEL_TOLERANCE] = TIPPED_OVER;
      writeVector(heap, L.BODY_UP, unit(start.up));
    }
    this.feel(0, 0);
  }

  /** Takes how hard the IMU shakes, as squared densities. A datasheet's figures are those of one that does not. */
  feel(gyroShake: number, accelShake: number): void {
    const { imu, learn } = this.rig.settings;
    if (!imu) return;
    const share = Number(learn.noise);
    this.gyroDensity = Math.max(imu.gyroNoiseDensity, share * TUNING.gyroShakeShare * Math.sqrt(gyroShake));
    this.accelDensity = Math.max(imu.accelNoiseDensity, share * TUNING.accelShakeShare * Math.sqrt(accelShake));
    this.core.heap[L.GYRO_NOISE] = this.gyroDensity;
    this.core.heap[L.ACCEL_NOISE] = this.accelDensity;
  }
}
