// The noise of the factors that join one state to the next: the IMU, or smooth motion in its place.
import * as L from "../../../wasm/layout";
import type { Core } from "../../core/core";
import { writeVector } from "../../core/memory";
import { unit } from "../../geometry/vector";
import type { Window } from "../../core/window";
import type { Rig } from "../rig";
import { TUNING } from "../tuning";
import { NoiseLevel } from "./level";

/** Vibration only adds to a datasheet's noise, and by no more than this factor. */
const MOST_VIBRATION = 100;
/** With no IMU the biases are unused. Any walk keeps their blocks positive definite. */
const UNUSED_WALK = 1e-3;
/** A tilt beyond this is no sway, and is not pulled back as one, rad. */
const TIPPED_OVER = 1;

export class MotionNoise {
  private readonly gyro = new NoiseLevel(TUNING.imuFloor, MOST_VIBRATION);
  private readonly accel = new NoiseLevel(TUNING.imuFloor, MOST_VIBRATION);

  constructor(
    private readonly core: Core,
    private readonly rig: Rig,
  ) {
    const { heap } = core;
    heap[L.GYRO_WALK] = rig.settings.imu?.gyroRandomWalk ?? UNUSED_WALK;
    heap[L.ACCEL_WALK] = rig.settings.imu?.accelRandomWalk ?? UNUSED_WALK;
    heap[L.VELOCITY_WALK] = TUNING.velocityWalk;
    heap[L.ATTITUDE_WALK] = TUNING.attitudeWalk;
    if (!rig.settings.imu) {
      heap[L.LEVEL_WEIGHT] = Math.sqrt(rig.stepSeconds) / TUNING.tiltDensity;
      heap[L.LEVEL_TOLERANCE] = TIPPED_OVER;
      writeVector(heap, L.BODY_UP, unit(rig.settings.start.up));
    }
    if (rig.settings.learn.noise) this.gyro.factor = this.accel.factor = TUNING.imuScale;
    this.gyro.factor *= TUNING.gyroScale;
    this.publish();
  }

  g = 0;
  a = 0;
  feel(g: number, a: number): void {
    this.g = TUNING.gv * Math.sqrt(g);
    this.a = TUNING.av * Math.sqrt(a);
    this.publish();
  }

  get gyroDensity(): number {
    return this.gyro.factor * Math.max(this.rig.settings.imu?.gyroNoiseDensity ?? 0, this.g);
  }

  get accelDensity(): number {
    return this.accel.factor * Math.max(this.rig.settings.imu?.accelNoiseDensity ?? 0, this.a);
  }

  /** The window's covariance must reach back past `index`. */
  study(window: Window, index: number, seconds: number): void {
    if (!this.core.heap[window.interval(index) + L.HAS_IMU] || !TUNING.learnImu) return;
    window.measureMotion(index);
    this.gyro.study(window.squaredResiduals(0, 3), window.redundancy(index, 0, 3), seconds);
    this.accel.study(window.squaredResiduals(3, 6), window.redundancy(index, 3, 6), seconds);
    this.publish();
  }

  private publish(): void {
    this.core.heap[L.GYRO_NOISE] = this.gyroDensity;
    this.core.heap[L.ACCEL_NOISE] = this.accelDensity;
  }
}
