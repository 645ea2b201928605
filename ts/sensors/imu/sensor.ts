// The IMU: one factor for each interval that its samples cover, and the prediction of each state.
import { rateFaultSeconds, TUNING } from "../../config/tuning";
import { conjugate, log, normalize, type Quaternion, rotate } from "../../geometry/quaternion";
import { addScaled, distance, hypot, scale, type Vector3 } from "../../geometry/vector";
import type { Block } from "../../graph/blocks";
import { predictByImu, Preintegrator } from "../../graph/inertial";
import type { Interval } from "../../graph/intervals";
import type { Lane, Runs } from "../../graph/lane";
import { writeVector } from "../../graph/memory";
import type { Window } from "../../graph/window";
import type { FaultMode } from "../../noise/fault-mode";
import type { Noise } from "../../noise/noise";
import { HeldValues } from "../common/held";
import { mountBlock } from "../common/mounts";
import {
  type InertialState,
  MAX_LAG_SECONDS,
  PATIENCE_SECONDS,
  type Propagator,
  type Sensor,
  type SensorCondition,
  type SensorContext,
  type Span,
} from "../contract/sensor";
import { Tally } from "../contract/tally";
import type { Health } from "../contract/types";
import { ImuBuffer, isImuSample, MAX_SAMPLES_A_SECOND } from "./buffer";
import { ImuCarrier } from "./carrier";
import type { ImuSettings } from "./kind";
import { Steadiness } from "./steadiness";
import type { ImuSample } from "./types";

/** The first-order correction for a change of gyro bias is trusted up to this turn in one interval, rad. */
const REINTEGRATION_TURN = 1e-3;
/** A bias wanders far less in this time than a reading can show, so it is moved no more often, s. */
const BIAS_STRIDE_SECONDS = 0.5;
/** One that comes in batches is waited for as long as they have taken over this time, s. */
const BATCH_MEMORY_SECONDS = 20;
/** One sigma of a fault, in the world's axes: a turn about the vertical, rad/s, and two level accelerations, m/s². */
const FAULT_AXES: Vector3[] = [
  [0, 0, 0.2],
  [0.5, 0, 0],
  [0, 0.5, 0],
];

export class Imu implements Sensor<ImuSample>, Propagator {
  readonly tally = new Tally();
  readonly observes = [];
  readonly reckoner = this;
  readonly propagator = this;
  readonly gyroBias: Block;
  readonly accelBias: Block;
  readonly bodyFromSensor: Quaternion;
  health: Health = "waiting";
  /** The densities that the newest interval was summed with. The noises of its three parts are factors on them. */
  private readonly noise: { gyro: number; accel: number };
  private readonly noises: Noise[];
  /** What it reads too much, in the sizes of `FAULT_AXES`. */
  private readonly stray: FaultMode;
  private readonly mountTurn: Block | undefined;
  private readonly steadiness = new Steadiness();
  private readonly held = new HeldValues(6);
  private readonly reading = new Float64Array(6);
  private heldAt = -Infinity;
  private readonly lane: Lane<"imu">;
  private readonly buffer: ImuBuffer;
  private readonly preintegrator: Preintegrator;
  private readonly stepSeconds: number;
  /** The present, as it was when the last sample came. */
  private heardAt = -Infinity;
  /** How far the present has lately run on between two samples that had no gap between their stamps, s. */
  private batchSeconds = 0;
  private device: number | undefined;
  /** The step at which the biases start afresh, for another device. */
  private renewalStep = Infinity;

  constructor(
    private readonly settings: ImuSettings,
    private readonly context: SensorContext,
  ) {
    const { problem, learner } = context;
    const stride = Math.max(1, Math.round(BIAS_STRIDE_SECONDS / problem.stepSeconds));
    const bias = (key: string, sigma: number, density: number): Block =>
      problem.blocks.add({ key, size: 3, sigma, process: { kind: "random walk", density, stride } });
    const [gyro, accel] = ["imu.gyroFactor", "imu.accelFactor"].map((key) =>
      learner.noise({ rows: 3, sigma: learner.scale({ key, usual: 1, least: 1, most: TUNING.noiseSpan ** 3 }) }),
    );
    this.noises = [gyro, accel, accel];
    this.gyroBias = bias("imu.gyroBias", TUNING.gyroBiasSigma, settings.gyroRandomWalk);
    this.accelBias = bias("imu.accelBias", TUNING.accelBiasSigma, settings.accelRandomWalk);
    const source = {
      key: "imu",
      cause: "the IMU senses a motion that the other sensors do not, as on a deck that turns",
      cure: "More frequent positions, or one more sensor of motion, would check it",
      need: "an IMU that agrees with the other sensors",
      probability: TUNING.faultProbability / 10,
    };
    this.stray = context.faultMode({ key: "imu.fault", source, size: 3, sigma: 1, seconds: rateFaultSeconds() });
    problem.blocks.add(this.stray.block);
    this.mountTurn = mountBlock(context, "imu.mount.turn");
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
    const device = sample.device || 0;
    if (device !== (this.device ??= device))
      [this.device, this.renewalStep] = [device, Math.floor(time / this.stepSeconds)];
    const { reading } = this;
    writeVector(reading, 0, sample.gyro);
    writeVector(reading, 3, sample.accel);
    if (this.held.isHeld(reading)) {
      this.tally.drop("frozen");
      this.heldAt = time;
    } else if (this.buffer.add(time, sample)) this.tally.used++;
    else this.tally.drop("repeated stamp");
  }

  cut(interval: Interval, _: number, leader: Window | undefined): boolean {
    if (this.covers(interval)) return false;
    const { noise } = this;
    if (this.context.settings.learn.noise) this.followMotion(leader);
    this.preintegrate(interval, leader, leader?.last);
    const turn = this.turnOver(interval);
    const impulse = this.impulseOver(interval);
    if (!turn || !impulse) return ((this.steadiness.seconds = 0), false);
    // The sums were made with the biases of their day.
    const mean = (sum: Vector3, bias: "SUMMED_GYRO_BIAS" | "SUMMED_ACCEL_BIAS"): Vector3 =>
      addScaled(this.lane.vector(this.lane.record(interval), bias), sum, 1 / this.stepSeconds);
    this.steadiness.add(
      mean(log(turn), "SUMMED_GYRO_BIAS"),
      mean(impulse, "SUMMED_ACCEL_BIAS"),
      this.stepSeconds,
      noise,
    );
    return true;
  }

  admit({ step }: Interval, index: number, windows: readonly Window[]): void {
    if (step < this.renewalStep) return;
    this.renewalStep = Infinity;
    const unknown = (sigma: number) => ({ means: [0, 0, 0], sigmas: [sigma, sigma, sigma] });
    for (const window of windows) {
      window.renew(this.gyroBias, index, unknown(TUNING.gyroBiasSigma));
      window.renew(this.accelBias, index, unknown(TUNING.accelBiasSigma));
    }
  }

  noiseIn(window: Window | undefined): { gyro: number; accel: number } {
    const { noises, noise } = this;
    return { gyro: noises[0].sigmaIn(window) * noise.gyro, accel: noises[1].sigmaIn(window) * noise.accel };
  }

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
      if (moved <= REINTEGRATION_TURN / this.stepSeconds) continue;
      this.preintegrate(interval, leader, index);
    }
  }

  clear(): void {
    this.buffer.series.clear();
    this.heardAt = this.heldAt = -Infinity;
    if (this.renewalStep < Infinity) this.renewalStep = 0;
  }

  assess(interval: Interval): SensorCondition {
    const isHeld = this.heldAt >= (interval.step - 1) * this.stepSeconds;
    const health = this.tally.used === 0 ? "waiting" : this.covers(interval) ? "ok" : isHeld ? "excluded" : "silent";
    this.health = health;
    return {
      healths: [health],
      isMissed: health !== "ok" && !isHeld,
      need: health === "excluded" ? "IMU samples that change" : undefined,
    };
  }

  covers(interval: Runs): boolean {
    return this.lane.count(interval) > 0;
  }

  get steadySeconds(): number {
    return this.steadiness.seconds;
  }

  get steadyRate(): Vector3 {
    return this.steadiness.rate;
  }

  turnOver(interval: Runs): Quaternion | undefined {
    return this.covers(interval) ? this.lane.quaternion(this.lane.record(interval), "DELTA_ROTATION") : undefined;
  }

  impulseOver(interval: Runs): Vector3 | undefined {
    return this.covers(interval) ? this.lane.vector(this.lane.record(interval), "DELTA_VELOCITY") : undefined;
  }

  isAwaited(time: number, now: number): boolean {
    const { series } = this.buffer;
    return !(series.time(series.indexAt(now)) >= time) && this.heldAt < time;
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

  /** A datasheet's figures are those of an IMU that neither shakes nor moves. Errors of scale and alignment grow as it does. */
  private followMotion(leader: Window | undefined): void {
    const { settings, buffer, noise } = this;
    const last = leader?.last ?? 0;
    const turn = leader && last > 0 ? leader.motionTo(last).turn : 0;
    const speedChange = leader && last > 0 ? distance(leader.velocity(last), leader.velocity(last - 1)) : 0;
    const density = (configured: number, shake: number, change: number): number =>
      hypot(
        Math.max(configured, TUNING.shakeShare * Math.sqrt(shake)),
        TUNING.motionShare * (change / this.stepSeconds),
      );
    noise.gyro = density(settings.gyroNoiseDensity, buffer.gyroShake, turn);
    noise.accel = density(settings.accelNoiseDensity, buffer.accelShake, speedChange);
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
    lane.bind(record, "MOUNT_TURN", this.mountTurn);
    lane.bind(record, "FAULT", this.stray.block);
    if (window) {
      const bodyFromWorld = conjugate(window.orientation(index ?? window.last));
      FAULT_AXES.forEach((axis, i) => lane.setVector(record, "FAULT_AXES", rotate(bodyFromWorld, axis), i));
      lane.setVector(record, "SUMMED_GYRO_BIAS", window.vector(this.gyroBias, index));
      lane.setVector(record, "SUMMED_ACCEL_BIAS", window.vector(this.accelBias, index));
    }
    lane.use(record, this.noises);
    this.preintegrator.sumInto(record, this.noise.gyro, this.noise.accel);
    if (window) this.allowForLean(record, window, index ?? window.last);
  }

  /** The core's gravity is along the world's z. Far from the origin the Earth's leans back towards it. */
  private allowForLean(record: number, window: Window, index: number): void {
    const { lane, stepSeconds: t } = this;
    const lean = this.context.georeference?.leanAt(window.position(index));
    if (!lean) return;
    const pull = scale(rotate(conjugate(window.orientation(index)), lean), -this.context.problem.gravity);
    lane.setVector(record, "DELTA_VELOCITY", addScaled(lane.vector(record, "DELTA_VELOCITY"), pull, t));
    lane.setVector(record, "DELTA_POSITION", addScaled(lane.vector(record, "DELTA_POSITION"), pull, (t * t) / 2));
  }
}
