// The IMU: one factor for each interval that its samples cover, and the prediction of each state.
import type { Block } from "../../core/blocks";
import { predictByImu, Preintegrator } from "../../core/inertial";
import type { Interval } from "../../core/intervals";
import type { Lane, Runs } from "../../core/lane";
import type { Window } from "../../core/window";
import { normalize, type Quaternion } from "../../geometry/quaternion";
import { distance, type Vector3 } from "../../geometry/vector";
import {
  type InertialState,
  MAX_LAG_SECONDS,
  PATIENCE_SECONDS,
  type Propagator,
  type Sensor,
} from "../../sensing/sensor";
import type { SensorCondition, SensorContext, Span } from "../../sensing/sensor";
import { Tally } from "../../sensing/tally";
import { TUNING } from "../../sensing/tuning";
import type { Health } from "../../sensing/types";
import { ImuBuffer, isImuSample, MAX_SAMPLES_A_SECOND } from "./buffer";
import { ImuCarrier } from "./carrier";
import type { ImuSettings } from "./kind";
import type { ImuSample } from "./types";

/** The first-order correction for a change of gyro bias is trusted up to this turn in one interval, rad. */
const REINTEGRATION_TURN = 1e-3;
/** One that comes in batches is waited for as long as they have taken over this time, s. */
const BATCH_MEMORY_SECONDS = 20;

export class Imu implements Sensor<ImuSample>, Propagator {
  readonly tally = new Tally();
  readonly reckoner = this;
  readonly propagator = this;
  readonly gyroBias: Block;
  readonly accelBias: Block;
  readonly bodyFromSensor: Quaternion;
  readonly noise: Propagator["noise"];
  health: Health = "waiting";
  private readonly lane: Lane<"imu">;
  private readonly buffer: ImuBuffer;
  private readonly preintegrator: Preintegrator;
  private readonly stepSeconds: number;
  /** The present, as it was when the last sample came. */
  private heardAt = -Infinity;
  /** How far the present has lately run on between two samples that had no gap between their stamps, s. */
  private batchSeconds = 0;

  constructor(
    private readonly settings: ImuSettings,
    private readonly context: SensorContext,
  ) {
    const { problem } = context;
    const bias = (key: string, sigma: number, density: number): Block =>
      problem.blocks.add({ key, size: 3, prior: { sigma }, process: { kind: "random walk", density } });
    this.gyroBias = bias("imu.gyroBias", TUNING.gyroBiasSigma, settings.gyroRandomWalk);
    this.accelBias = bias("imu.accelBias", TUNING.accelBiasSigma, settings.accelRandomWalk);
    this.lane = problem.addLane("imu", 1);
    this.stepSeconds = problem.stepSeconds;
    this.bodyFromSensor = normalize(settings.mount.orientation);
    this.buffer = new ImuBuffer(this.bodyFromSensor, context.bufferSeconds);
    this.preintegrator = new Preintegrator(problem.core, Math.ceil(this.stepSeconds * MAX_SAMPLES_A_SECOND) + 8);
    this.noise = { gyro: settings.gyroNoiseDensity, accel: settings.accelNoiseDensity };
  }

  fault(sample: ImuSample): string | undefined {
    return isImuSample(sample) ? undefined : "invalid";
  }

  add(time: number, sample: ImuSample): void {
    if (this.buffer.add(time, sample)) this.tally.used++;
    else this.tally.drop("repeated stamp");
  }

  cut(interval: Interval, _: number, leader: Window | undefined): void {
    if (this.covers(interval)) return;
    // A datasheet's figures are those of an IMU that does not shake.
    const { settings, buffer, noise } = this;
    const share = Number(this.context.settings.learn.noise);
    noise.gyro = Math.max(settings.gyroNoiseDensity, share * TUNING.gyroShakeShare * Math.sqrt(buffer.gyroShake));
    noise.accel = Math.max(settings.accelNoiseDensity, share * TUNING.accelShakeShare * Math.sqrt(buffer.accelShake));
    this.preintegrate(interval, leader, leader?.last);
  }

  open(): void {}

  /** Sums again each interval whose gyro bias has moved far. The accelerometer's correction is exact. */
  prepare(leader: Window, { oldest, newest }: Span): void {
    const { lane } = this;
    for (let step = oldest, index = 1; step <= newest; step++, index++) {
      const interval = this.context.intervals.at(step);
      if (!this.covers(interval)) continue;
      const moved = distance(
        leader.vector(this.gyroBias, index),
        lane.vector(lane.record(interval), "SUMMED_GYRO_BIAS"),
      );
      if (moved > REINTEGRATION_TURN / this.stepSeconds) this.preintegrate(interval, leader, index);
    }
  }

  clear(): void {
    this.buffer.series.clear();
    this.heardAt = -Infinity;
  }

  assess(interval: Interval): SensorCondition {
    this.health = this.tally.used === 0 ? "waiting" : this.covers(interval) ? "ok" : "silent";
    return { healths: [this.health], isMissed: this.health !== "ok" };
  }

  covers(interval: Runs): boolean {
    return this.lane.count(interval) > 0;
  }

  turnOver(interval: Runs): Quaternion | undefined {
    return this.covers(interval) ? this.lane.quaternion(this.lane.record(interval), "DELTA_ROTATION") : undefined;
  }

  impulseOver(interval: Runs): Vector3 | undefined {
    return this.covers(interval) ? this.lane.vector(this.lane.record(interval), "DELTA_VELOCITY") : undefined;
  }

  isAwaited(time: number, now: number): boolean {
    const { series } = this.buffer;
    return !(series.time(series.indexAt(now)) >= time);
  }

  isAlive(time: number, now: number): boolean {
    return now - this.heardAt <= PATIENCE_SECONDS + this.batchSeconds && now - time < MAX_LAG_SECONDS;
  }

  noteArrival(time: number, now: number): void {
    if (time - this.buffer.series.newestTime <= this.buffer.longestGap)
      this.batchSeconds = Math.max(this.batchSeconds, Math.min(now - this.heardAt, MAX_LAG_SECONDS));
    this.heardAt = now;
  }

  noteStep(): void {
    this.batchSeconds *= Math.exp(-this.stepSeconds / BATCH_MEMORY_SECONDS);
  }

  predict(window: Window, interval: Runs): void {
    predictByImu(window, this.lane.record(interval));
  }

  carrier(state: InertialState, time: number): ImuCarrier {
    return new ImuCarrier(this.buffer, this.context.problem.gravity, state, time);
  }

  /** A stamp that runs ahead is not yet believed, and with no fresh sample the other streams tell the time. */
  present(now: number, stepTime: number): number {
    const { series, longestGap } = this.buffer;
    const newest = series.time(series.indexAt(now));
    return newest >= stepTime || now - newest <= longestGap ? newest : now;
  }

  /** Does nothing unless samples cover the whole interval. */
  private preintegrate(interval: Interval, window: Window | undefined, index?: number): void {
    const { lane } = this;
    const end = interval.step * this.stepSeconds;
    if (!this.buffer.pushSpan(end - this.stepSeconds, end, this.preintegrator)) return;
    lane.empty(interval);
    const record = lane.append(interval);
    lane.bind(record, "GYRO_BIAS", this.gyroBias);
    lane.bind(record, "ACCEL_BIAS", this.accelBias);
    if (window) {
      lane.setVector(record, "SUMMED_GYRO_BIAS", window.vector(this.gyroBias, index));
      lane.setVector(record, "SUMMED_ACCEL_BIAS", window.vector(this.accelBias, index));
    }
    lane.weigh(record, 1);
    this.preintegrator.sumInto(record, this.noise.gyro, this.noise.accel);
  }
}
