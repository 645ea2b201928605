// Buffers the IMU in the body's axes, and cuts it into intervals.
import * as L from "../../../wasm/layout";
import type { Core } from "../../core/core";
import { rotate } from "../../geometry/quaternion";
import type { Vector3Like } from "../../geometry/vector";
import type { Rig } from "../rig";
import type { ImuSample } from "../types";
import { AHEAD_SECONDS, type Interval } from "./intervals";
import { Series } from "./series";
import { isVectorWithin, Tally } from "./tally";

/** Beyond any IMU's full scale: rad/s and m/s². */
const MAX_RATE = 100;
const MAX_FORCE = 2000;
const MAX_SAMPLES_A_SECOND = 4000;
const MAX_BUFFERED = 1 << 16;
/** A longer silence is a gap, unless the IMU is always this slow. */
const BRIDGED_SECONDS = 0.08;
const LONGEST_PERIOD_SECONDS = 0.25;
/** How long the measure of shaking remembers, s. */
const SHAKE_SECONDS = 0.5;

export class ImuStream {
  readonly tally = new Tally();
  readonly series: Series;
  /** How hard the samples shake of late, as squared noise densities. */
  gyroShake = 0;
  accelShake = 0;
  private readonly scratch: number;
  private readonly scratchCapacity: number;
  private readonly bodyFromImu: Float64Array;

  constructor(
    private readonly core: Core,
    private readonly rig: Rig,
  ) {
    const seconds = rig.stepSeconds * rig.longestWindow + AHEAD_SECONDS;
    const capacity = rig.settings.imu ? Math.min(MAX_BUFFERED, Math.ceil(seconds * MAX_SAMPLES_A_SECOND)) : 4;
    this.series = new Series(L.SAMPLE_SIZE, capacity);
    this.scratchCapacity = Math.ceil(rig.stepSeconds * MAX_SAMPLES_A_SECOND) + 8;
    this.scratch = core.allocate(this.scratchCapacity * L.SAMPLE_SIZE);
    const columns = [0, 1, 2].map((axis) => rotate(rig.bodyFromImu, [+(axis === 0), +(axis === 1), +(axis === 2)]));
    this.bodyFromImu = Float64Array.from(columns.flat());
  }

  /** Why the sample cannot be used, if it cannot. */
  fault(sample: ImuSample): string | undefined {
    if (!this.rig.settings.imu) return "no imu in the configuration";
    if (!isVectorWithin(sample.gyro, MAX_RATE) || !isVectorWithin(sample.accel, MAX_FORCE)) return "invalid";
    return undefined;
  }

  add(time: number, sample: ImuSample): void {
    const at = this.series.insert(time);
    if (at < 0) return this.tally.drop("repeated stamp");
    this.store(at + L.SAMPLE_GYRO, sample.gyro);
    this.store(at + L.SAMPLE_ACCEL, sample.accel);
    this.tally.used++;
    if (at >= 2 * L.SAMPLE_SIZE) {
      const gain = Math.min(1, this.series.period / SHAKE_SECONDS);
      this.gyroShake += gain * (this.roughness(at + L.SAMPLE_GYRO) - this.gyroShake);
      this.accelShake += gain * (this.roughness(at + L.SAMPLE_ACCEL) - this.accelShake);
    }
  }

  get longestGap(): number {
    return Math.max(BRIDGED_SECONDS, Math.min(3 * this.series.period, LONGEST_PERIOD_SECONDS));
  }

  /** Does nothing unless samples cover the whole interval. `bias` is the address of a state. */
  preintegrate(interval: Interval, bias: number): void {
    const { series, scratch, longestGap } = this;
    const end = interval.step * this.rig.stepSeconds;
    const start = end - this.rig.stepSeconds;
    const first = series.indexAt(start);
    if (first < 0 || series.newestTime < end) return;
    let last = first + 1;
    for (; ; last++) {
      if (series.time(last) - series.time(last - 1) > longestGap) return;
      if (series.time(last) >= end) break;
    }
    const { heap, functions, handle } = this.core;
    const stride = Math.max(1, Math.ceil((last - first - 1) / (this.scratchCapacity - 2)));
    let at = scratch;
    this.interpolate(at, first, start);
    for (let index = first + 1; index < last; index += stride) {
      at += L.SAMPLE_SIZE;
      for (let i = 0; i < L.SAMPLE_SIZE; i++) heap[at + i] = series.data[index * L.SAMPLE_SIZE + i];
    }
    at += L.SAMPLE_SIZE;
    this.interpolate(at, last - 1, end);
    functions.preintegrate(handle, interval.address, scratch, (at - scratch) / L.SAMPLE_SIZE + 1, bias);
  }

  /** The squared density of the white noise that would bend the last three samples as much. */
  private roughness(at: number): number {
    const { data, period } = this.series;
    let sum = 0;
    for (let i = at; i < at + 3; i++) {
      const bend = data[i] - 2 * data[i - L.SAMPLE_SIZE] + data[i - 2 * L.SAMPLE_SIZE];
      sum += bend * bend;
    }
    return (sum / 18) * period;
  }

  private interpolate(out: number, before: number, time: number): void {
    const { data } = this.series;
    const a = before * L.SAMPLE_SIZE;
    const b = a + L.SAMPLE_SIZE;
    const fraction = (time - data[a]) / (data[b] - data[a]);
    const { heap } = this.core;
    for (let i = 1; i < L.SAMPLE_SIZE; i++) heap[out + i] = data[a + i] + fraction * (data[b + i] - data[a + i]);
    heap[out + L.SAMPLE_TIME] = time;
  }

  private store(at: number, vector: Vector3Like): void {
    const m = this.bodyFromImu;
    for (let i = 0; i < 3; i++)
      this.series.data[at + i] = m[i] * vector[0] + m[3 + i] * vector[1] + m[6 + i] * vector[2];
  }
}
