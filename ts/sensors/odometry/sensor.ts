// One odometry: learns its drift, sets it aside while it disagrees, and takes it back once it agrees again.
import { SUSPECT_FACTOR, TUNING } from "../../config/tuning";
import { compose, invert, mountPose, type Pose } from "../../geometry/pose";
import { conjugate, IDENTITY, type Quaternion, rotate } from "../../geometry/quaternion";
import { dot, hypot, norm, scale, subtract, unit, type Vector3 } from "../../geometry/vector";
import type { Block } from "../../graph/blocks";
import type { Interval } from "../../graph/intervals";
import type { Lane, Runs } from "../../graph/lane";
import type { Window } from "../../graph/window";
import { mountBlock } from "../common/mounts";
import type { Reckoner, Sensor, SensorCondition, SensorContext, Span } from "../contract/sensor";
import { Tally } from "../contract/tally";
import type { Health } from "../contract/types";
import { isPose, PoseBuffer } from "./buffer";
import { Drift } from "./drift";
import type { OdometrySettings } from "./kind";
import { AT_REST, Rest } from "./rest";
import { Slip } from "./slip";
import type { OdometrySample, OdometryStatus, WheelSample } from "./types";
import { Vertical } from "./vertical";
import { DeadReckoning, hasRates, isFromWheels } from "./wheels";
import { isYardstick, Yardstick } from "./yardstick";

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
  readonly observes = ["motion"] as const;
  readonly reckoner = this;
  readonly timeOffset: number;
  private readonly lane: Lane<"displacement">;
  private readonly buffer: PoseBuffer;
  private readonly wheels = new DeadReckoning();
  private readonly up: Vector3;
  private readonly vertical: Vertical;
  private newest: { step: number; vertical?: Vector3 } = { step: NaN };
  private readonly offset: Block | undefined;
  private readonly stretch: Block | undefined;
  private readonly yardstick: Yardstick | undefined;
  private readonly turnBias: Block | undefined;
  private readonly mount: (Block | undefined)[];
  private readonly slip: Slip;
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
    this.yardstick = isYardstick(context, name) ? new Yardstick() : undefined;
    this.stretch = this.yardstick ? undefined : calibration("scale", TUNING.odometryScaleSigma);
    this.turnBias = context.settings.planar && calibration("turnBias", TUNING.turnBiasSigma);
    this.mount = ["turn", "shift"].map((part) => mountBlock(context, `odometry.${name}.mount.${part}`));
    this.slip = new Slip(context, name, mountPose(settings.mount).orientation);
    this.noises = new Drift(learner, `odometry.${name}`, () => this.buffer.isFlat);
    this.up = unit(context.settings.start.up);
    this.vertical = new Vertical(this.up);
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
    this.slip.bind(lane, record, this.poseBefore(interval).orientation);
    lane.setVector(record, "TRANSLATION", travel.position);
    lane.setQuaternion(record, "ROTATION", travel.orientation);
    lane.set(record, "SAMPLED_OFFSET", offset);
    const isAtRest = norm(travel.position) + norm(smallTurn(travel.orientation)) < 1e-12;
    lane.setTag(record, isAtRest ? AT_REST : 0);
    lane.bind(record, "TURN_BIAS", this.turnBias);
    lane.setVector(record, "BIAS_AXIS", scale(this.up, isAtRest ? 0 : t));
    const { sigmas } = this.settings;
    const shift = sigmas.position ? 0 : norm(travel.position);
    const turn = sigmas.rotation ? 0 : norm(smallTurn(travel.orientation));
    lane.setVector(record, "TRANSLATION_WEIGHTS", this.weightsOf(this.drifts[0], shift, 0));
    // Wheels know nothing of roll and pitch.
    const blindness = this.buffer.isFlat ? TUNING.attitudeWalk : 0;
    lane.setVector(record, "ROTATION_WEIGHTS", this.weightsOf(this.drifts[1], turn, blindness));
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
    const leader = windows[0];
    // With no IMU the prediction rests on this source's last poses, and shares their jitter. An older one does not.
    const end = context.motion.isMeasured(interval) ? index : Math.max(1, index - TREND_LAG);
    const travel = subtract(leader.position(end), leader.position(end - 1));
    lane.setVector(record, "TREND", rotate(conjugate(leader.orientation(index - 1)), travel));
    const isExpected = windows.some((window) => this.isExpected(interval, index, window));
    if (this.rest.admits(interval, index, windows, isExpected)) {
      this.usedAt = Math.max(this.usedAt, time);
      this.steps.used++;
      const weights = lane.vector(record, "TRANSLATION_WEIGHTS");
      for (let axis = 0; axis < 3; axis++) this.residualSquares += (lane.residual(axis) / weights[axis]) ** 2;
    } else {
      lane.leaveOut(record);
      this.excludedAt = Math.max(this.excludedAt, time);
      this.steps.excluded++;
    }
    // Only the time offset needs those rates, and it can wait until the window's newer half is next linearised.
    if (interval.step > oldest) this.relate(context.intervals.at(interval.step - 1), oldest);
  }

  unmodelledErrors(position: Vector3): Vector3[] {
    return this.yardstick?.errorsAt(position) ?? [];
  }

  clear(): void {
    this.buffer.series.clear();
    this.usedAt = this.excludedAt = -Infinity;
  }

  assess(interval: Interval, leader: Window | undefined): SensorCondition {
    this.yardstick?.follow(leader);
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

  /**
   * Errors of scale and alignment grow with the `motion` over a step, which is zero where the user gave the sigmas.
   * `blindness` is a further drift across the vertical.
   */
  private weightsOf(drifts: number[], motion: number, blindness: number): Vector3 {
    const { stepSeconds, up } = this;
    const byMotion = Math.min(MOST_MOTION_DRIFT, TUNING.motionShare * (motion / stepSeconds));
    const weight = (axis: number): number =>
      1 / (Math.sqrt(stepSeconds) * hypot(drifts[axis], byMotion, blindness * (1 - Math.abs(up[axis]))));
    return [weight(0), weight(1), weight(2)];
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
    return drifts || this.slip.isActive || Math.abs(leader.value(this.stretch)) > SUSPECT_SCALE + doubt
      ? "suspect"
      : "ok";
  }

  /** Tells a displacement how the motion changes around it. Only a difference that is even about it shares no noise. */
  private relate(interval: Interval, oldest: number): void {
    const { lane } = this;
    const { intervals } = this.context;
    if (!this.covers(interval) || interval.step <= oldest) return;
    const record = lane.record(interval);
    const before = intervals.at(interval.step - 1);
    const after = intervals.at(interval.step + 1);
    const rate = this.isUsed(before) && this.isUsed(after) ? 0.5 / this.stepSeconds : 0;
    const travelIn = (other: Interval): Vector3 => lane.vector(lane.record(other), "TRANSLATION");
    const turnIn = (other: Interval): Vector3 => smallTurn(lane.quaternion(lane.record(other), "ROTATION"));
    lane.setVector(record, "TRANSLATION_RATE", scale(subtract(travelIn(before), travelIn(after)), rate));
    lane.setVector(record, "ROTATION_RATE", scale(subtract(turnIn(before), turnIn(after)), rate));
  }

  private isExpected(interval: Interval, index: number, window: Window): boolean {
    const { lane, stepSeconds: t } = this;
    const record = lane.record(interval);
    window.measure(lane, index, record);
    const velocity = window.velocity(index);
    const { covariance } = window;
    const travelDoubt = covariance.variance("velocity") + covariance.variance("attitude") * dot(velocity, velocity);
    return (
      this.passes(record, 0, window, travelDoubt * t * t) &&
      this.passes(record, 1, window, this.context.motion.turnVariance(interval, window))
    );
  }

  /** After the record has been measured. `doubt` is the variance of the prediction. */
  private passes(record: number, part: number, window: Window, doubt: number): boolean {
    const { lane } = this;
    const variance = this.noises.moving[part].sigmaIn(window) ** 2;
    const weights = lane.vector(record, PARTS[part]);
    let squares = 0;
    for (let axis = 0; axis < 3; axis++)
      squares += lane.residual(3 * part + axis) ** 2 / (variance + doubt * weights[axis] ** 2);
    return squares <= 3 * TUNING.gate ** 2;
  }
}
