// The IMU's recent samples, in the body's axes.
import { type Quaternion, rotate } from "../../geometry/quaternion";
import { AXES, type Vector3Like } from "../../geometry/vector";
import { IMU_SAMPLE, type Preintegrator } from "../../graph/inertial";
import { Series } from "../common/series";
import { isVectorWithin } from "../contract/tally";
import type { ImuSample } from "./types";

/** Beyond any IMU's full scale: rad/s and m/s². */
const MAX_RATE = 100;
const MAX_FORCE = 2000;
export const MAX_SAMPLES_A_SECOND = 4000;
const MAX_BUFFERED = 1 << 16;
/** A longer silence is a gap, unless the IMU is always this slow. */
const BRIDGED_SECONDS = 0.08;
const LONGEST_PERIOD_SECONDS = 0.25;
/** How long the measure of shaking remembers, s. */
const SHAKE_SECONDS = 0.5;

export const isImuSample = ({ gyro, accel }: ImuSample): boolean =>
  isVectorWithin(gyro, MAX_RATE) && isVectorWithin(accel, MAX_FORCE);

export class ImuBuffer {
  readonly series: Series;
  /** How hard the samples shake of late, as squared noise densities. */
  gyroShake = 0;
  accelShake = 0;
  private readonly bodyFromImu: Float64Array;

  constructor(bodyFromImu: Quaternion, seconds: number) {
    this.series = new Series(IMU_SAMPLE.size, Math.min(MAX_BUFFERED, Math.ceil(seconds * MAX_SAMPLES_A_SECOND)));
    this.bodyFromImu = Float64Array.from(AXES.flatMap((axis) => rotate(bodyFromImu, axis)));
  }

  /** False if a sample has that time already. */
  add(time: number, sample: ImuSample): boolean {
    const at = this.series.insert(time);
    if (at < 0) return false;
    this.store(at + IMU_SAMPLE.gyro, sample.gyro);
    this.store(at + IMU_SAMPLE.accel, sample.accel);
    if (at >= 2 * IMU_SAMPLE.size) {
      const gain = Math.min(1, this.series.period / SHAKE_SECONDS);
      this.gyroShake += gain * (this.roughness(at + IMU_SAMPLE.gyro) - this.gyroShake);
      this.accelShake += gain * (this.roughness(at + IMU_SAMPLE.accel) - this.accelShake);
    }
    return true;
  }

  get longestGap(): number {
    return Math.max(BRIDGED_SECONDS, Math.min(3 * this.series.period, LONGEST_PERIOD_SECONDS));
  }

  /** Gives the samples from `start` to `end`, both included. False, and none, unless they cover all of that. */
  pushSpan(start: number, end: number, out: Preintegrator): boolean {
    const { series, longestGap } = this;
    const first = series.indexAt(start);
    if (first < 0 || series.newestTime < end) return false;
    let last = first + 1;
    for (; ; last++) {
      if (series.time(last) - series.time(last - 1) > longestGap) return false;
      if (series.time(last) >= end) break;
    }
    const stride = Math.max(1, Math.ceil((last - first - 1) / (out.capacity - 2)));
    out.push(series.data, first * IMU_SAMPLE.size, series.fractionAt(first, start));
    for (let index = first + 1; index < last; index += stride) out.push(series.data, index * IMU_SAMPLE.size);
    out.push(series.data, (last - 1) * IMU_SAMPLE.size, series.fractionAt(last - 1, end));
    return true;
  }

  /** The squared density of the white noise that would bend the last three samples as much. */
  private roughness(at: number): number {
    const { data, period } = this.series;
    let sum = 0;
    for (let i = at; i < at + 3; i++) {
      const bend = data[i] - 2 * data[i - IMU_SAMPLE.size] + data[i - 2 * IMU_SAMPLE.size];
      sum += bend * bend;
    }
    return (sum / 18) * period;
  }

  private store(at: number, vector: Vector3Like): void {
    const m = this.bodyFromImu;
    const { data } = this.series;
    const { 0: x, 1: y, 2: z } = vector;
    for (let i = 0; i < 3; i++) data[at + i] = m[i] * x + m[3 + i] * y + m[6 + i] * z;
  }
}
