// One odometry: learns its drift, sets it aside while it disagrees, and takes it back once it agrees again.
import type { Block } from "../../core/blocks";
import type { Interval } from "../../core/intervals";
import type { Lane, Runs } from "../../core/lane";
import type { Window } from "../../core/window";
import { compose, invert, mountPose } from "../../geometry/pose";
import { conjugate, IDENTITY, type Quaternion, rotate } from "../../geometry/quaternion";
import { dot, norm, scale, subtract, type Vector3 } from "../../geometry/vector";
import { NoiseLevel } from "../../sensing/level";
import type { Reckoner, Sensor, SensorCondition, SensorContext, Span } from "../../sensing/sensor";
import { Tally } from "../../sensing/tally";
import { TUNING } from "../../sensing/tuning";
import type { Health } from "../../sensing/types";
import { isPose, PoseBuffer } from "./buffer";
import type { OdometrySettings } from "./kind";
import type { OdometrySample, OdometryStatus } from "./types";

/** A source that has failed the gate must then agree for this long, s. */
const PROBATION_SECONDS = 0.3;
/** How many steps back a trend is taken from, with no IMU. */
const TREND_LAG = 3;
/** A jump is not allowed to excuse itself by its own size: m and rad in a root second. */
const MOST_MOTION_DRIFT = 0.2;
/**
 * The learned drift stays between these multiples of the configured one. It never falls below it: residuals show a
 * source's jitter, and one that is smooth from step to step may still drift.
 */
const LEAST_DRIFT = 1;
const MOST_DRIFT = 100;
/** A learned time offset beyond this is a fault, and is not followed, s. */
const MAX_TIME_OFFSET = 0.5;
/** It stays marked for this long after it was set aside, s. */
const EXCLUDED_SECONDS = 0.5;
/** It is suspect at this many times its configured drift, or this error of scale. */
const SUSPECT_DRIFT = 5;
const SUSPECT_SCALE = 0.06;

const PARTS = ["TRANSLATION_WEIGHTS", "ROTATION_WEIGHTS"] as const;
const perAxis = (sigma: number | number[]): number[] => (typeof sigma === "number" ? [sigma, sigma, sigma] : sigma);
/** Twice the vector part, for either sign of a quaternion: a small turn's rotation vector. */
const smallTurn = ({ w, x, y, z }: Quaternion): Vector3 => scale([x, y, z], 2 * Math.sign(w));

export class Odometry implements Sensor<OdometrySample>, Reckoner {
  readonly tally = new Tally();
  readonly reckoner = this;
  readonly timeOffset: number;
  private readonly lane: Lane<"displacement">;
  private readonly buffer: PoseBuffer;
  private readonly offset: Block | undefined;
  private readonly stretch: Block | undefined;
  /** Of the translation, and of the rotation. */
  private readonly levels = PARTS.map(() => new NoiseLevel(LEAST_DRIFT, MOST_DRIFT));
  /** The same, for each axis, in a root second. */
  private readonly drifts: number[][];
  private readonly stepSeconds: number;
  private readonly steps = { used: 0, excluded: 0 };
  private health: Health = "waiting";
  private usedAt = -Infinity;
  private excludedAt = -Infinity;
  private residualSquares = 0;
  private probation = 0;

  constructor(
    private readonly settings: OdometrySettings,
    private readonly context: SensorContext,
    readonly name: string,
  ) {
    const { problem, centreInBody } = context;
    const { position = TUNING.translationDrift, rotation = TUNING.rotationDrift } = settings.sigmas;
    const sensorFromCentre = compose(invert(mountPose(settings.mount)), {
      position: centreInBody,
      orientation: IDENTITY,
    });
    const calibration = (key: string, sigma: number): Block | undefined =>
      context.settings.learn.odometryCalibration
        ? problem.blocks.add({
            key: `odometry.${name}.${key}`,
            size: 1,
            prior: { sigma },
            process: { kind: "constant" },
          })
        : undefined;
    this.offset = calibration("timeOffset", TUNING.timeOffsetSigma);
    this.stretch = calibration("scale", TUNING.scaleSigma);
    this.lane = problem.addLane("displacement", 1);
    this.stepSeconds = problem.stepSeconds;
    this.timeOffset = settings.timeOffset;
    this.buffer = new PoseBuffer(sensorFromCentre, this.stepSeconds, context.bufferSeconds);
    this.drifts = [perAxis(position), perAxis(rotation)];
  }

  fault(sample: OdometrySample): string | undefined {
    return isPose(sample) ? undefined : "invalid";
  }

  add(time: number, sample: OdometrySample): void {
    const reason = this.buffer.add(time, sample);
    if (reason) this.tally.drop(reason);
    else this.tally.used++;
  }

  reach(time: number, leader: Window | undefined): number {
    return time + this.learnedOffset(leader) - this.buffer.longestGap;
  }

  cut(interval: Interval, horizon: number, leader: Window | undefined): void {
    if (this.covers(interval)) return;
    const { lane } = this;
    const offset = this.learnedOffset(leader);
    const end = interval.step * this.stepSeconds - offset;
    const travel = this.buffer.displacement(end - this.stepSeconds, end, horizon);
    if (!travel) return;
    const record = lane.append(interval);
    lane.bind(record, "TIME_OFFSET", this.offset);
    lane.bind(record, "SCALE", this.stretch);
    lane.setVector(record, "TRANSLATION", travel.position);
    lane.setQuaternion(record, "ROTATION", travel.orientation);
    lane.set(record, "SAMPLED_OFFSET", offset);
  }

  open(interval: Interval): void {
    if (!this.covers(interval)) return;
    const { lane, stepSeconds: t } = this;
    const { sigmas } = this.settings;
    const record = lane.record(interval);
    // Errors of scale and alignment grow with the motion. Sigmas that the user gave are taken as they are.
    const rates = [
      sigmas.position ? 0 : norm(lane.vector(record, "TRANSLATION")) / t,
      sigmas.rotation ? 0 : norm(smallTurn(lane.quaternion(record, "ROTATION"))) / t,
    ];
    PARTS.forEach((field, part) => {
      const byMotion = Math.min(MOST_MOTION_DRIFT, TUNING.driftShare * rates[part]);
      const weightOf = (drift: number): number =>
        1 / (this.levels[part].factor * Math.sqrt(t * (drift ** 2 + byMotion ** 2)));
      lane.setVector(record, field, this.drifts[part].map(weightOf));
    });
    lane.weigh(record, 1, TUNING.displacementTolerance);
  }

  /** A displacement passes if any hypothesis expects it. */
  admit(interval: Interval, index: number, windows: readonly Window[], { oldest }: Span): void {
    const { lane, context, stepSeconds } = this;
    if (interval.admitted[lane.index] === lane.count(interval)) return;
    interval.admitted[lane.index] = 1;
    const record = lane.record(interval);
    const time = interval.step * stepSeconds;
    this.relate(interval, oldest);
    this.open(interval);
    const [leader] = windows;
    // With no IMU the prediction rests on this source's last poses, and shares their jitter. An older one does not.
    const end = context.motion.isMeasured(interval) ? index : Math.max(1, index - TREND_LAG);
    const travel = subtract(leader.position(end), leader.position(end - 1));
    lane.setVector(record, "TREND", rotate(conjugate(leader.orientation(index - 1)), travel));
    const agrees = windows.some((window) => this.isExpected(interval, index, window));
    this.probation = agrees ? this.probation - stepSeconds : PROBATION_SECONDS;
    if (this.probation > 1e-9) {
      lane.weigh(record, 0);
      this.excludedAt = Math.max(this.excludedAt, time);
      this.steps.excluded++;
      // A source that is merely worse than was thought must not stay out for ever.
      if (!agrees && context.settings.learn.noise)
        this.levels.forEach((level, part) =>
          level.study(Math.min(this.squaredSigmas(record, part, 0), 9), 3, stepSeconds),
        );
    } else {
      this.usedAt = Math.max(this.usedAt, time);
      this.steps.used++;
      lane
        .vector(record, PARTS[0])
        .forEach((weight, axis) => (this.residualSquares += (lane.residual(axis) / weight) ** 2));
    }
    if (interval.step > oldest) this.relate(context.intervals.at(interval.step - 1), oldest);
  }

  learn(leader: Window, index: number, seconds: number): void {
    const { lane } = this;
    const interval = leader.interval(index);
    if (!this.isUsed(interval)) return;
    const record = lane.record(interval);
    leader.measure(lane, index, record, 1, true);
    this.levels.forEach((level, part) => {
      const square = this.squaredSigmas(record, part, 0);
      const trust = 1 / (1 + square / TUNING.displacementTolerance ** 2);
      level.study(trust * square, 3 - trust * leader.leverage(lane, record, 3 * part, 3), seconds);
    });
  }

  clear(): void {
    this.buffer.series.clear();
    this.usedAt = this.excludedAt = -Infinity;
    this.probation = 0;
  }

  assess(interval: Interval, leader: Window | undefined): SensorCondition {
    const health = (this.health = this.healthAt(interval.step * this.stepSeconds, leader));
    const need = health === "excluded" ? `the odometry ${this.name} to agree again` : undefined;
    return { healths: [health], isMissed: health === "silent", need };
  }

  report(leader: Window | undefined): OdometryStatus {
    const [position, rotation] = this.levels.map(({ factor }, part) => Math.min(...this.drifts[part]) * factor);
    return {
      ...this.tally.report(),
      health: this.health,
      residualRms: Math.sqrt(this.residualSquares / Math.max(1, this.steps.used)),
      steps: { ...this.steps },
      drift: { position, rotation },
      timeOffset: this.timeOffset + this.learnedOffset(leader),
      scale: 1 / (1 + (leader?.value(this.stretch) ?? 0)),
    };
  }

  covers(interval: Runs): boolean {
    return this.lane.count(interval) > 0;
  }

  turnOver(interval: Runs): Quaternion | undefined {
    return this.isUsed(interval) ? this.lane.quaternion(this.lane.record(interval), "ROTATION") : undefined;
  }

  isAwaited(time: number, _: number, leader: Window | undefined): boolean {
    const covered = this.buffer.series.newestTime + this.learnedOffset(leader);
    return covered < time && time - covered <= this.buffer.longestGap;
  }

  private isUsed(interval: Runs): boolean {
    return this.covers(interval) && this.lane.isUsed(this.lane.record(interval));
  }

  private learnedOffset(window: Window | undefined): number {
    return Math.max(-MAX_TIME_OFFSET, Math.min(MAX_TIME_OFFSET, window?.value(this.offset) ?? 0));
  }

  private healthAt(time: number, leader: Window | undefined): Health {
    if (time - this.excludedAt < EXCLUDED_SECONDS) return "excluded";
    if (this.steps.used === 0 || !leader) return "waiting";
    if (time - this.usedAt > EXCLUDED_SECONDS + this.buffer.longestGap) return "silent";
    const drifts = this.levels.some(({ factor }) => factor > SUSPECT_DRIFT);
    return drifts || Math.abs(leader.value(this.stretch)) > SUSPECT_SCALE ? "suspect" : "ok";
  }

  /** Tells a displacement how the motion changes around it. Only a difference that is even about it shares no noise. */
  private relate(interval: Interval, oldest: number): void {
    const { lane } = this;
    const { intervals } = this.context;
    if (!this.covers(interval) || interval.step <= oldest) return;
    const neighbours = [intervals.at(interval.step - 1), intervals.at(interval.step + 1)];
    const isFlanked = neighbours.every((neighbour) => this.isUsed(neighbour));
    const [before, after] = neighbours.map((neighbour) => lane.record(neighbour));
    const rateOf = (read: (record: number) => Vector3): Vector3 =>
      isFlanked ? scale(subtract(read(before), read(after)), 0.5 / this.stepSeconds) : [0, 0, 0];
    const record = lane.record(interval);
    lane.setVector(
      record,
      "TRANSLATION_RATE",
      rateOf((other) => lane.vector(other, "TRANSLATION")),
    );
    lane.setVector(
      record,
      "ROTATION_RATE",
      rateOf((other) => smallTurn(lane.quaternion(other, "ROTATION"))),
    );
  }

  private isExpected(interval: Interval, index: number, window: Window): boolean {
    const { lane, stepSeconds: t } = this;
    const record = lane.record(interval);
    window.measure(lane, index, record);
    const velocity = window.velocity(index);
    const { covariance } = window;
    const doubts = [
      (covariance.variance("velocity") + covariance.variance("attitude") * dot(velocity, velocity)) * t * t,
      this.context.motion.turnVariance(interval, window),
    ];
    return doubts.every((doubt, part) => this.squaredSigmas(record, part, doubt) <= 3 * TUNING.gate ** 2);
  }

  /** Of a part that has just been measured, allowing for this variance of the estimate. */
  private squaredSigmas(record: number, part: number, doubt: number): number {
    const weights = this.lane.vector(record, PARTS[part]);
    return weights.reduce(
      (sum, weight, axis) => sum + this.lane.residual(3 * part + axis) ** 2 / (1 + doubt * weight ** 2),
      0,
    );
  }
}
