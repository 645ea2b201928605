// Carries the newest state forward through the IMU samples that came after it.
import * as L from "../../../wasm/layout";
import { readVector } from "../../core/memory";
import { exp, multiply, rotate } from "../../geometry/quaternion";
import { add, addScaled, scale, subtract, type Vector3 } from "../../geometry/vector";
import type { ImuStream } from "../input/imu-stream";
import type { CentreState } from "./state";

export class Carrier {
  constructor(
    private readonly imu: Pick<ImuStream, "series" | "longestGap">,
    private readonly gravity: number,
    public state: CentreState,
    public time: number,
  ) {}

  /** In the body's axes. Zero where there is no IMU sample. */
  get rate(): Vector3 {
    const { series } = this.imu;
    const index = series.indexAt(this.time);
    if (index < 0 || this.time - series.time(index) > this.imu.longestGap) return [0, 0, 0];
    return subtract(readVector(series.data, index * L.SAMPLE_SIZE + L.SAMPLE_GYRO), this.state.gyroBias);
  }

  /** Where there are no samples, it coasts. */
  carryTo(time: number): void {
    const { series, longestGap } = this.imu;
    for (let index = series.indexAt(this.time) + 1; index < series.length && series.time(index) <= time; index++) {
      if (index > 0 && series.time(index) - series.time(index - 1) <= longestGap) this.integrate(index);
      else this.coast(series.time(index));
    }
    if (time > this.time) this.coast(time);
  }

  private coast(time: number): void {
    this.state.position = addScaled(this.state.position, this.state.velocity, time - this.time);
    this.time = time;
  }

  private integrate(index: number): void {
    const { state } = this;
    const { data } = this.imu.series;
    const at = index * L.SAMPLE_SIZE;
    const dt = data[at] - this.time;
    const mean = (part: number): Vector3 =>
      scale(add(readVector(data, at - L.SAMPLE_SIZE + part), readVector(data, at + part)), 0.5);
    const halfTurn = exp(scale(subtract(mean(L.SAMPLE_GYRO), state.gyroBias), dt / 2));
    const midway = multiply(state.orientation, halfTurn);
    const acceleration = rotate(midway, subtract(mean(L.SAMPLE_ACCEL), state.accelBias));
    acceleration[2] -= this.gravity;
    state.orientation = multiply(midway, halfTurn);
    state.position = addScaled(addScaled(state.position, state.velocity, dt), acceleration, (dt * dt) / 2);
    state.velocity = addScaled(state.velocity, acceleration, dt);
    this.time = data[at];
  }
}
