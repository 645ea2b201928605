// Carries the newest state forward through the IMU samples that came after it.
import { exp, multiply, rotate } from "../../geometry/quaternion";
import { add, addScaled, scale, subtract, type Vector3 } from "../../geometry/vector";
import { IMU_SAMPLE } from "../../graph/inertial";
import { readVector } from "../../graph/memory";
import type { Carrier, InertialState } from "../contract/sensor";
import type { ImuBuffer } from "./buffer";

export class ImuCarrier implements Carrier {
  constructor(
    private readonly imu: Pick<ImuBuffer, "series" | "longestGap">,
    private readonly gravity: number,
    public state: InertialState,
    public time: number,
  ) {}

  /** In the body's axes. Zero where there is no IMU sample. */
  get rate(): Vector3 {
    const { series } = this.imu;
    const index = series.indexAt(this.time);
    if (index < 0 || this.time - series.time(index) > this.imu.longestGap) return [0, 0, 0];
    return subtract(readVector(series.data, index * IMU_SAMPLE.size + IMU_SAMPLE.gyro), this.state.gyroBias);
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
    const at = index * IMU_SAMPLE.size;
    const dt = data[at] - this.time;
    const mean = (part: number): Vector3 =>
      scale(add(readVector(data, at - IMU_SAMPLE.size + part), readVector(data, at + part)), 0.5);
    const halfTurn = exp(scale(subtract(mean(IMU_SAMPLE.gyro), state.gyroBias), dt / 2));
    const midway = multiply(state.orientation, halfTurn);
    const acceleration = rotate(midway, subtract(mean(IMU_SAMPLE.accel), state.accelBias));
    acceleration[2] -= this.gravity;
    state.orientation = multiply(midway, halfTurn);
    state.position = addScaled(addScaled(state.position, state.velocity, dt), acceleration, (dt * dt) / 2);
    state.velocity = addScaled(state.velocity, acceleration, dt);
    this.time = data[at];
  }
}
