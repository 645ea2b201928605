// One odometry: learns its drift, sets it aside while it disagrees, and takes it back once it agrees again.
import type { Block } from "../../core/blocks";
import type { Interval } from "../../core/intervals";
import type { Lane, Runs } from "../../core/lane";
import type { Window } from "../../core/window";
import { compose, invert, mountPose, type Pose } from "../../geometry/pose";
import { conjugate, IDENTITY, type Quaternion, rotate } from "../../geometry/quaternion";
import { dot, norm, scale, subtract, unit, type Vector3 } from "../../geometry/vector";
import { mountBlock } from "../../sensing/mounts";
import type { Reckoner, Sensor, SensorCondition, SensorContext, Span } from "../../sensing/sensor";
import { Tally } from "../../sensing/tally";
import { SUSPECT_FACTOR, TUNING } from "../../sensing/tuning";
import type { Health } from "../../sensing/types";
import { isPose, PoseBuffer } from "./buffer";
import { Drift } from "./drift";
import type { OdometrySettings } from "./kind";
import { AT_REST, Rest } from "./rest";
import type { OdometrySample, OdometryStatus, WheelSample } from "./types";
import { Vertical } from "./vertical";
import { DeadReckoning, hasRates, isFromWheels } from "./wheels";

/** How many steps back a trend is taken from, with no IMU. */
const TREND_LAG = 3;
/** A jump is not allowed to excuse itself by its own size: m and rad in a root second. */
const MOST_MOTION_DRIFT = 0.2;
/** A learned time offset beyond this is a fault, and is not followed, s. */
const MAX_TIME_OFFSET = 0.5;
/** It stays marked for this long after it was set aside, s. */
const EXCLUDED_SECONDS = 0.5;
/** It is suspect once its error of scale exceeds this by its own sigma. */
const SUSPECT_SCALE = 0.06;

const PARTS = ["TRANSLATION_WEIGHTS", "ROTATION_WEIGHTS"] as const;
const perAxis = (sigma: number | number[]): number[] => (typeof sigma === "number" ? [sigma, sigma, sigma] : sigma);
/** Twice the vector part, for either sign of a quaternion: a small turn's rotation vector. */
const smallTurn = ({ w, x, y, z }: Quaternion): Vector3 => scale([x, y, z], 2 * Math.sign(w));

export class Odometry implements Sensor<OdometrySample | WheelSample>, Reckoner {
  readonly tally = new Tally();
  readonly reckoner = this;
  readonly timeOffset: number;
  private readonly lane: Lane<"displacement">;
  private readonly buffer: PoseBuffer;
  private readonly wheels = new DeadReckoning();
  private readonly vertical: Vertical;
  private newest: { step: number; vertical?: Vector3 } = { step: NaN };
  private readonly offset: Block | undefined;
  private readonly stretch: Block | undefined;
  private readonly turnBias: Block | undefined;
  private readonly mount: (Block | undefined)[];
  private readonly noises: Drift;
  private readonly rest: Rest;
  /** Of the translation and of the rotation, for each axis, in a root second. */
  private readonly drifts: number[][];
  private readonly stepSeconds: number;
  private readonly steps = { used: 0, excluded: 0 };
  private health: Health = "waiting";
  private usedAt = -Infinity;
  private excludedAt = -Infinity;
  private residualSquares = 0;

  constructor(
    private readonly settings: OdometrySettings,
    private readonly context: SensorContext,
    readonly name: string,
  ) {
    const { problem, centreInBody, learner } = context;
    const { position = TUNING.translationDrift, rotation = TUNING.rotationDrift } = settings.sigmas;
    const sensorFromCentre = compose(invert(mountPose(settings.mount)), {
      position: centreInBody,
      orientation: IDENTITY,
    });
    const calibration = (key: string, sigma: number): Block | undefined =>
      context.settings.learn.odometryCalibration
        ? problem.blocks.add({ key: `odometry.${name}.${key}`, sigma, process: { kind: "constant" } })
        : undefined;
    this.offset = calibration("timeOffset", TUNING.timeOffsetSigma);
    this.stretch = calibration("scale", TUNING.odometryScaleSigma);
    this.turnBias = context.settings.planar && calibration("turnBias", TUNING.turnBiasSigma);
    this.mount = ["turn", "shift"].map((part) => mountBlock(context, `odometry.${name}.mount.${part}`));
    this.noises = new Drift(learner, `odometry.${name}`, () => this.buffer.isFlat);
    this.vertical = new Vertical(unit(context.settings.start.up));
    this.lane = problem.addLane("displacement", 1);
    this.rest = new Rest(this.lane, context);
    this.stepSeconds = problem.stepSeconds;
    this.timeOffset = settings.timeOffset;
    this.buffer = new PoseBuffer(
      sensorFromCentre,
      this.stepSeconds,
      context.bufferSeconds,
      Boolean(context.settings.planar),
      settings.scale,
    );
    this.drifts = [perAxis(position), perAxis(rotation)];
  }

  fault(sample: OdometrySample | WheelSample): string | undefined {
    return (isFromWheels(sample) ? hasRates(sample) : isPose(sample)) ? undefined : "invalid";
  }

  add(time: number, sample: OdometrySample | WheelSample): void {
    const reason = this.buffer.add(time, isFromWheels(sample) ? this.wheels.follow(sample) : sample);
    if (reason) this.tally.drop(reason);
    else this.tally.used++;
  }

  reach(time: number, leader: Window | undefined): number {
    return time + this.learnedOffset(leader) - this.buffer.longestGap;
  }

  cut(interval: Interval, horizon: number, leader: Window | undefined): boolean {
    if (this.covers(interval)) return false;
    const { lane, stepSeconds: t } = this;
    const offset = this.learnedOffset(leader);
    const end = interval.step * this.stepSeconds - offset;
    const travel = this.buffer.displacement(end - this.stepSeconds, end, horizon);
    if (!travel) return false;
    const record = lane.append(interval);
    lane.bind(record, "TIME_OFFSET", this.offset);
    lane.bind(record, "SCALE", this.stretch);
    lane.bind(record, "MOUNT_TURN", this.mount[0]);
    lane.bind(record, "MOUNT_SHIFT", this.mount[1]);
    lane.setVector(record, "TRANSLATION", travel.position);
    lane.setQuaternion(record, "ROTATION", travel.orientation);
    lane.set(record, "SAMPLED_OFFSET", offset);
    const isAtRest = norm(travel.position) + norm(smallTurn(travel.orientation)) < 1e-12;
    const up = unit(this.context.settings.start.up);
    lane.setTag(record, isAtRest ? AT_REST : 0);
    lane.bind(record, "TURN_BIAS", this.turnBias);
    lane.setVector(record, "BIAS_AXIS", scale(up, isAtRest ? 0 : t));
    // Errors of scale and alignment grow with the motion. Sigmas that the user gave are taken as they are.
    const { sigmas } = this.settings;
    const rates = [
      sigmas.position ? 0 : norm(travel.position) / t,
      sigmas.rotation ? 0 : norm(smallTurn(travel.orientation)) / t,
    ];
    PARTS.forEach((field, part) => {
      const byMotion = Math.min(MOST_MOTION_DRIFT, TUNING.motionShare * rates[part]);
      // Wheels know nothing of roll and pitch.
      const blindness = (axis: number): number =>
        part === 1 && this.buffer.isFlat ? TUNING.attitudeWalk * (1 - Math.abs(up[axis])) : 0;
      lane.setVector(
        record,
        field,
        this.drifts[part].map((drift, axis) => 1 / (Math.sqrt(t) * Math.hypot(drift, byMotion, blindness(axis)))),
      );
    });
    lane.use(record, isAtRest ? this.noises.resting : this.noises.moving);
    if (!this.context.motion.isMeasured(interval))
      this.newest = { step: interval.step, vertical: this.vertical.follow(this.buffer.poseNear(end).orientation, t) };
    return true;
  }

  /** A displacement passes if any hypothesis expects it. */
  admit(interval: Interval, index: number, windows: readonly Window[], { oldest }: Span): void {
    const { lane, context, stepSeconds } = this;
    if (interval.admitted[lane.index] === lane.count(interval)) return;
    interval.admitted[lane.index] = 1;
    const record = lane.record(interval);
    const time = interval.step * stepSeconds;
    const [leader] = windows;
    // With no IMU the prediction rests on this source's last poses, and shares their jitter. An older one does not.
    const end = context.motion.isMeasured(interval) ? index : Math.max(1, index - TREND_LAG);
    const travel = subtract(leader.position(end), leader.position(end - 1));
    lane.setVector(record, "TREND", rotate(conjugate(leader.orientation(index - 1)), travel));
    const isExpected = windows.some((window) => this.isExpected(interval, index, window));
    if (this.rest.admits(interval, index, windows, isExpected)) {
      this.usedAt = Math.max(this.usedAt, time);
      this.steps.used++;
      lane
        .vector(record, PARTS[0])
        .forEach((weight, axis) => (this.residualSquares += (lane.residual(axis) / weight) ** 2));
    } else {
      lane.leaveOut(record);
      this.excludedAt = Math.max(this.excludedAt, time);
      this.steps.excluded++;
    }
    if (interval.step <= oldest) return;
    this.relate(context.intervals.at(interval.step - 1), oldest);
    for (const window of windows) window.invalidate(index - 1);
  }

  clear(): void {
    this.buffer.series.clear();
    this.usedAt = this.excludedAt = -Infinity;
  }

  assess(interval: Interval, leader: Window | undefined): SensorCondition {
    const health = (this.health = this.healthAt(interval.step * this.stepSeconds, leader));
    const need = health === "excluded" ? `the odometry ${this.name} to agree again` : undefined;
    return { healths: [health], isMissed: health === "silent", need };
  }

  report(leader: Window | undefined): OdometryStatus {
    const [position, rotation] = this.noises.moving.map(
      (noise, part) => Math.min(...this.drifts[part]) * noise.sigmaIn(leader),
    );
    return {
      ...this.tally.report(),
      health: this.health,
      residualRms: Math.sqrt(this.residualSquares / Math.max(1, this.steps.used)),
      steps: { ...this.steps },
      drift: { position, rotation },
      timeOffset: this.timeOffset + this.learnedOffset(leader),
      scale: this.settings.scale / (1 + (leader?.value(this.stretch) ?? 0)),
    };
  }

  covers(interval: Runs): boolean {
    return this.lane.count(interval) > 0;
  }

  turnOver(interval: Runs): Quaternion | undefined {
    return this.isUsed(interval) ? this.lane.quaternion(this.lane.record(interval), "ROTATION") : undefined;
  }

  travelOver(interval: Runs): Vector3 | undefined {
    return this.isUsed(interval) ? this.lane.vector(this.lane.record(interval), "TRANSLATION") : undefined;
  }

  poseBefore({ step }: Interval): Pose {
    return this.buffer.poseNear((step - 1) * this.stepSeconds);
  }

  verticalAt(interval: Interval): Vector3 | undefined {
    return this.isUsed(interval) && this.newest.step === interval.step ? this.newest.vertical : undefined;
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
    const drifts = this.noises.moving.some((noise) => noise.sigmaIn(leader) > SUSPECT_FACTOR);
    const doubt = this.stretch ? Math.sqrt(leader.covariance.variance(this.stretch)) : 0;
    return drifts || Math.abs(leader.value(this.stretch)) > SUSPECT_SCALE + doubt ? "suspect" : "ok";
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
    return PARTS.every((field, part) => {
      const variance = this.noises.moving[part].sigmaIn(window) ** 2;
      const squares = lane
        .vector(record, field)
        .map((weight, axis) => lane.residual(3 * part + axis) ** 2 / (variance + doubts[part] * weight ** 2));
      return squares[0] + squares[1] + squares[2] <= 3 * TUNING.gate ** 2;
    });
  }
}
