// Takes the samples in, and decides when each step is due.
import type { Settings } from "../config/schema";
import type { Core } from "../core/core";
import { Problem } from "../core/problem";
import { AHEAD_SECONDS } from "./input/intervals";
import { isWithin, type Tally } from "./input/tally";
import { type Held, Timeline } from "./input/timeline";
import { Measurements } from "./measurements";
import { Publisher } from "./output/publisher";
import { Pacer } from "./pacer";
import { describeRig, type Rig } from "./rig";
import { Tracker, type TrackerObserver } from "./tracker";
import type { ImuSample, OdometrySample, RangeSample } from "./types";

/** A step waits this long for a silent sensor, s, and uses no sample from further after it than the second figure. */
const PATIENCE_SECONDS = 0.2;
const HORIZON_SECONDS = 0.25;
/** An IMU that is alive is waited for even when it runs this far behind the other streams, s. */
const IMU_LAG_SECONDS = 1;
/** One that comes in batches is waited for as long as they have taken over this time, s. */
const BATCH_MEMORY_SECONDS = 20;
/** Beyond this a double cannot tell one IMU sample's stamp from the next, s. */
const MAX_STAMP = 1e12;

export class Engine {
  readonly rig: Rig;
  readonly measurements: Measurements;
  readonly tracker: Tracker;
  readonly publisher: Publisher;
  readonly timeline: Timeline;
  private readonly pacer: Pacer;
  private readonly sources: Map<string, number>;
  /** The present, as it was when the last IMU sample came. */
  private imuHeardAt = -Infinity;
  /** How far the present has lately run on between two IMU samples that had no gap between their stamps, s. */
  private imuBatchSeconds = 0;

  constructor(core: Core, settings: Settings, clock?: () => number, retiring?: TrackerObserver["retiring"]) {
    const rig = (this.rig = describeRig(settings));
    this.measurements = new Measurements(new Problem(core, rig), rig);
    this.timeline = new Timeline(rig.stepSeconds, rig.stepSeconds * rig.longestWindow, AHEAD_SECONDS - IMU_LAG_SECONDS);
    this.tracker = new Tracker(this.measurements, { predicted: (w) => this.publisher.notePrediction(w), retiring });
    this.publisher = new Publisher(this.measurements, this.tracker, this.timeline);
    this.pacer = new Pacer(clock, rig.stepSeconds, (settings.window.states - 1) >> 1);
    this.sources = new Map(rig.sources.map(({ name }, index) => [name, index]));
  }

  addImu(sample: ImuSample): void {
    const { imu } = this.measurements;
    if (!this.isSound(sample, imu.tally)) return;
    const fault = imu.fault(sample);
    if (fault) imu.tally.drop(fault);
    else this.takeImu(sample);
  }

  addRange(sample: RangeSample): void {
    const { ranges } = this.measurements;
    if (!this.isSound(sample, ranges.tally)) return;
    const link = ranges.linkOf(sample);
    if (typeof link === "string") ranges.tally.drop(link);
    else this.takeRange(sample.time, link, sample.range);
  }

  addOdometry(sample: OdometrySample): void {
    const index = this.sources.get(sample?.source);
    if (index === undefined) return void this.measurements.unknownOdometry++;
    const stream = this.measurements.odometry[index];
    if (!this.isSound(sample, stream.tally)) return;
    const fault = stream.fault(sample);
    if (fault) stream.tally.drop(fault);
    else this.takeOdometry(index, sample);
  }

  flush(): void {
    this.timeline.dropHeld();
    while (this.nextStepTime <= this.timeline.now && !Number.isNaN(this.timeline.origin))
      this.takeStep(this.timeline.now);
  }

  private isSound(sample: { time: number }, tally: Tally): boolean {
    tally.received++;
    if (isWithin(sample?.time, MAX_STAMP)) return true;
    tally.drop("invalid");
    return false;
  }

  private takeImu(sample: ImuSample): void {
    const { imu } = this.measurements;
    const time = this.place(sample.time);
    if (time === undefined) return this.holdImu(sample);
    if (time - imu.series.newestTime <= imu.longestGap)
      this.imuBatchSeconds = Math.max(
        this.imuBatchSeconds,
        Math.min(this.timeline.now - this.imuHeardAt, IMU_LAG_SECONDS),
      );
    this.imuHeardAt = this.timeline.now;
    if (this.stepOf(time) < this.tracker.oldestOpenStep - 1) imu.tally.drop("too late");
    else imu.add(time, sample);
    this.measurements.touch(time);
    this.takeDueSteps();
  }

  private takeRange(stamp: number, link: number, metres: number): void {
    const { ranges } = this.measurements;
    const time = this.place(stamp);
    if (time === undefined) return this.holdRange(stamp, link, metres);
    const step = this.stepOf(time);
    if (step < this.tracker.oldestOpenStep) ranges.tally.drop("too late");
    else ranges.add(time, step, link, metres);
    this.measurements.touch(time);
    this.takeDueSteps();
  }

  private takeOdometry(index: number, sample: OdometrySample): void {
    const stream = this.measurements.odometry[index];
    const stamp = sample.time + stream.source.settings.timeOffset;
    const time = this.place(stamp);
    if (time === undefined) return this.holdOdometry(index, stamp, sample);
    if (this.stepOf(time) < this.tracker.oldestOpenStep - 1) stream.tally.drop("too late");
    else stream.add(time, sample);
    const learnedOffset = this.measurements.timeOffset(index, this.tracker.bank.leader?.window);
    this.measurements.touch(time + learnedOffset - stream.longestGap);
    this.takeDueSteps();
  }

  /** The stamp as the estimator's own time, unless it lies beyond the buffers' reach. */
  private place(stamp: number): number | undefined {
    const { timeline } = this;
    if (Number.isNaN(timeline.origin)) this.beginAt(stamp, false);
    const time = stamp - timeline.origin;
    if (!timeline.reaches(time)) return undefined;
    timeline.observe(time);
    return time;
  }

  private holdImu({ time, gyro, accel }: ImuSample): void {
    const copy = { time, gyro: [gyro[0], gyro[1], gyro[2]], accel: [accel[0], accel[1], accel[2]] };
    this.hold(time, this.measurements.imu.tally, () => this.takeImu(copy));
  }

  private holdRange(stamp: number, link: number, metres: number): void {
    this.hold(stamp, this.measurements.ranges.tally, () => this.takeRange(stamp, link, metres));
  }

  private holdOdometry(
    index: number,
    stamp: number,
    { time, source, position: p, orientation: q }: OdometrySample,
  ): void {
    const copy = { time, source, position: [p[0], p[1], p[2]], orientation: { w: q.w, x: q.x, y: q.y, z: q.z } };
    this.hold(stamp, this.measurements.odometry[index].tally, () => this.takeOdometry(index, copy));
  }

  private hold(stamp: number, tally: Tally, retry: () => void): void {
    const isLate = stamp - this.timeline.origin < this.timeline.now;
    const held: Held = { stamp, retry, drop: () => tally.drop(isLate ? "too late" : "too far ahead") };
    const proof = this.timeline.hold(held);
    if (!proof) return;
    this.flush();
    this.beginAt(proof[0].stamp, !isLate);
    for (const sample of proof) {
      if (this.timeline.reaches(sample.stamp - this.timeline.origin)) sample.retry();
      else sample.drop();
    }
  }

  private beginAt(stamp: number, isSameFlight: boolean): void {
    this.tracker.restart(isSameFlight);
    this.measurements.clear();
    this.timeline.begin(stamp);
    this.pacer.restart();
    this.imuHeardAt = -Infinity;
    this.publisher.publish("full");
  }

  private stepOf(time: number): number {
    return Math.ceil(time / this.rig.stepSeconds);
  }

  private get nextStepTime(): number {
    return (this.tracker.step + 1) * this.rig.stepSeconds;
  }

  private takeDueSteps(): void {
    const { now } = this.timeline;
    while (this.nextStepTime <= now && this.isDue(this.nextStepTime, now)) this.takeStep(now);
  }

  /** With an IMU a step is due as soon as it is covered. Without one the odometries stand in, for a short while. */
  private isDue(time: number, now: number): boolean {
    const { imu, odometry } = this.measurements;
    if (now - this.imuHeardAt <= PATIENCE_SECONDS + this.imuBatchSeconds && now - time < IMU_LAG_SECONDS) {
      return imu.series.time(imu.series.indexAt(now)) >= time;
    }
    if (now - time >= PATIENCE_SECONDS) return true;
    if (this.rig.settings.imu) return false;
    const window = this.tracker.bank.leader?.window;
    return odometry.every(({ series, longestGap, index }) => {
      const covered = series.newestTime + this.measurements.timeOffset(index, window);
      return covered >= time || time - covered > longestGap;
    });
  }

  private takeStep(now: number): void {
    this.imuBatchSeconds *= Math.exp(-this.rig.stepSeconds / BATCH_MEMORY_SECONDS);
    const effort = this.pacer.begin(now);
    this.tracker.advance(Math.min(now, this.nextStepTime + HORIZON_SECONDS), effort);
    if (effort !== "skip") this.pacer.end();
    this.publisher.publish(effort);
  }
}
