// A satellite receiver: its fixes in the world frame, but for those that are frozen, and the rolling that they reveal.
import { mountPose } from "../../geometry/pose";
import { norm, type Vector3 } from "../../geometry/vector";
import type { Covariance } from "../../graph/covariance";
import type { Interval } from "../../graph/intervals";
import type { Window } from "../../graph/window";
import type { SensorCondition, SensorContext, Span } from "../contract/sensor";
import { isWithin } from "../contract/tally";
import { ModelSensor } from "../model/sensor";
import { Grade } from "./grade";
import type { GnssSettings } from "./kind";
import {
  HEADING_SIGMA,
  isMeasured,
  LEAST_SIGMA,
  modelOf,
  type Reading,
  SPEED_SIGMA,
  SWAPPED,
  USUAL_HORIZONTAL,
  USUAL_VERTICAL,
} from "./model";
import { Placement } from "./placement";
import { Sideslip } from "./sideslip";
import type { GnssSample, GnssStatus } from "./types";

/** Beyond this a flat world will not do, m. */
const MAX_REACH = 200_000;
/** A fix that repeats the last one has frozen if the body has moved further meanwhile, m. */
const FROZEN_METRES = 0.3;

/** Zero and NaN say that it is not known. */
const sigmaOr = (stated: number | undefined, usual: number): number =>
  stated ? Math.hypot(LEAST_SIGMA, stated) : usual;

function read(sample: GnssSample, time: number, placement: Placement, grade: Grade, { settings }: SensorContext) {
  const { latitude, longitude, altitude, velocity, trueHeadingDeg } = sample;
  const across = sigmaOr(sample.sigmaHorizontal, USUAL_HORIZONTAL);
  const upward = sigmaOr(sample.sigmaVertical, (USUAL_VERTICAL / USUAL_HORIZONTAL) * across);
  if (!placement.frame) placement.offer(time, sample, across);
  const { frame, pivot } = placement;
  if (!frame) return "origin not known yet";
  const position = frame.toWorld(sample);
  if (norm(position) > MAX_REACH) {
    const isSwapped = norm(frame.toWorld({ latitude: longitude, longitude: latitude, altitude })) < MAX_REACH;
    return isSwapped ? SWAPPED : "over 200 km from the origin";
  }
  grade.follow(time, across, upward);
  const [east, north, up] = [velocity?.[0], velocity?.[1], velocity?.[2]];
  const hasCourse = isMeasured(east) && isMeasured(north);
  const heading = isWithin(trueHeadingDeg, 720) ? (trueHeadingDeg * Math.PI) / 180 : undefined;
  const reading: Reading = {
    position,
    sigmas: grade.sigmas,
    velocity: hasCourse ? frame.vectorToWorld([east, north, isMeasured(up) ? up : 0], sample) : undefined,
    forward: heading === undefined ? undefined : frame.vectorToWorld([Math.sin(heading), Math.cos(heading), 0], sample),
  };
  // A ground robot's height is given, and a receiver's says nothing of it but where the origin is.
  const height = settings.planar && !pivot ? Infinity : upward;
  const speed = hasCourse ? SPEED_SIGMA : Infinity;
  const climb = isMeasured(up) ? 2 * speed : Infinity;
  return {
    reading,
    units: [0, 0, 1].map((axis) => grade.sigmas[axis]),
    sigmas: [across, across, height, speed, speed, climb, reading.forward ? HEADING_SIGMA : Infinity],
  };
}

export class Gnss extends ModelSensor<GnssSample, Reading> {
  private readonly placement: Placement;
  private readonly grade: Grade;
  private readonly sideslip: Sideslip | undefined;
  private last = { time: NaN, latitude: NaN, longitude: NaN, isFrozen: false };
  private cutStep = -1;
  private velocity: Vector3 = [0, 0, 0];

  constructor(settings: GnssSettings, context: SensorContext) {
    const mount = mountPose(settings.mount);
    const placement = new Placement(context, mount.position);
    const grade = new Grade();
    const model = modelOf(mount, placement.pivot, (sample, time) => read(sample, time, placement, grade, context));
    const against = {
      givesFrame: !placement.pivot,
      get canSeed() {
        return !placement.pivot || Boolean(context.georeference);
      },
    };
    super({ ...model, against }, context);
    [this.placement, this.grade] = [placement, grade];
    // An odometry measures all of that by itself.
    const keys = context.kinds.map(({ key }) => key);
    this.sideslip = keys.includes("imu") && !keys.includes("odometry") ? new Sideslip(context) : undefined;
  }

  override add(time: number, sample: GnssSample): void {
    const { last } = this;
    const { latitude, longitude } = sample;
    const isRepeat = latitude === last.latitude && longitude === last.longitude;
    const isFrozen =
      isRepeat &&
      (last.isFrozen || Math.hypot(this.velocity[0], this.velocity[1]) * (time - last.time) > FROZEN_METRES);
    this.last = { time: isRepeat ? last.time : time, latitude, longitude, isFrozen };
    if (isFrozen) this.tally.drop("frozen");
    else super.add(time, sample);
  }

  override cut(interval: Interval): boolean {
    const { sideslip } = this;
    const time = (interval.step - 0.5) * this.context.problem.stepSeconds;
    if (sideslip?.holds && interval.step > this.cutStep) sideslip.add(time, { time });
    this.cutStep = Math.max(this.cutStep, interval.step);
    return [super.cut(interval), sideslip?.cut(interval)].includes(true);
  }

  override admit(interval: Interval, index: number, windows: readonly Window[]): void {
    const { grade, factors } = this;
    if (grade.changedAt <= interval.step * this.context.problem.stepSeconds) {
      grade.changedAt = Infinity;
      const [, bias] = factors.blocks;
      for (const window of windows) for (const block of [bias, ...factors.slowErrors]) window.renew(block, index);
    }
    super.admit(interval, index, windows);
    this.sideslip?.admit(interval, index, windows);
  }

  override postFit(leader: Window, span: Span): void {
    super.postFit(leader, span);
    this.placement.follow(leader, span, this.factors.blocks.slice(-2));
    this.velocity = leader.isStill(leader.last) ? [0, 0, 0] : leader.velocity(leader.last);
    this.sideslip?.postFit(leader, span);
    if (this.context.references.some((one) => one.locatesAt(span.newest * leader.problem.stepSeconds)))
      this.sideslip?.watch(leader);
  }

  /** No fix is stamped before it is made. One that seems to be shows that the other sensors are late. */
  lagIn(window: Window, covariance: Covariance, index: number): number {
    const [latency] = this.factors.blocks;
    const lead = -window.value(latency, index);
    const sigma = Math.sqrt(covariance.variance(latency));
    return lead > 0 ? lead * Math.max(0, Math.min(1, lead / sigma - 1)) : 0;
  }

  override abandon(interval: Interval): void {
    super.abandon(interval);
    this.sideslip?.abandon(interval);
  }

  override clear(): void {
    super.clear();
    this.sideslip?.clear();
    this.cutStep = -1;
  }

  override assess(interval: Interval, leader: Window | undefined): SensorCondition {
    if (!leader) this.placement.forgetPath();
    return super.assess(interval, leader);
  }

  override report(leader: Window | undefined): GnssStatus {
    const [latency] = this.reportUnknowns(leader).blocks.latency.value;
    return { ...super.report(leader), latency, rolls: this.sideslip?.holds ?? false };
  }
}
