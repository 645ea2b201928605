// Everything measured, cut into intervals and weighed. All hypotheses read the same intervals.
import * as L from "../../wasm/layout";
import type { Core } from "../core/core";
import type { Problem } from "../core/problem";
import type { Window } from "../core/window";
import { distance } from "../geometry/vector";
import type { Hypothesis } from "./hypotheses/hypothesis";
import { ImuStream } from "./input/imu-stream";
import { type Interval, Intervals } from "./input/intervals";
import { OdometryStream } from "./input/odometry-stream";
import { RangeStream } from "./input/range-stream";
import { RangeNoise } from "./noise/ranges";
import { MotionNoise } from "./noise/motion";
import { OdometryGate } from "./odometry-gate";
import { RangeGate } from "./range-gate";
import type { Rig } from "./rig";
import { TUNING } from "./tuning";

/** The first-order correction for a change of gyro bias is trusted up to this turn in one interval, rad. */
const REINTEGRATION_TURN = 1e-3;
/** A learned time offset beyond this is a fault, and is not followed, s. */
const MAX_TIME_OFFSET = 0.5;

/** An odometry is judged this many states back, where a slow one has arrived. */
export const STUDY_DEPTH = 4;

export class Measurements {
  readonly core: Core;
  readonly intervals: Intervals;
  readonly imu: ImuStream;
  readonly ranges: RangeStream;
  readonly odometry: OdometryStream[];
  readonly rangeNoise: RangeNoise;
  readonly motionNoise: MotionNoise;
  readonly rangeGate: RangeGate;
  readonly odometryGates: OdometryGate[];
  unknownOdometry = 0;
  /** The oldest step that has had a sample since the last call of `admit`. */
  private touched = Infinity;
  private readonly zeroBias: number;

  constructor(
    readonly problem: Problem,
    readonly rig: Rig,
  ) {
    const core = (this.core = problem.core);
    this.zeroBias = core.allocate(L.STATE_SIZE);
    this.intervals = new Intervals(problem, rig.longestWindow);
    this.imu = new ImuStream(core, rig);
    this.ranges = new RangeStream(core, rig, this.intervals);
    this.odometry = rig.sources.map((_, index) => new OdometryStream(core, rig, index));
    this.rangeNoise = new RangeNoise(rig);
    this.motionNoise = new MotionNoise(core, rig);
    this.rangeGate = new RangeGate(core, rig, this.intervals, this.rangeNoise, this.ranges.tally);
    this.odometryGates = rig.sources.map((_, index) => new OdometryGate(core, rig, index));
    core.heap[L.DISPLACEMENT_TOLERANCE] = TUNING.displacementTolerance;
    this.setRangeTolerance(1);
  }

  setRangeTolerance(factor: number): void {
    this.core.heap[L.LONG_TOLERANCE] = factor;
    this.core.heap[L.SHORT_TOLERANCE] = factor * this.rangeNoise.shortTolerance;
  }

  /** Notes that a sample has come which may complete the intervals from this time on. */
  touch(time: number): void {
    this.touched = Math.min(this.touched, Math.floor(time / this.rig.stepSeconds));
  }

  timeOffset(source: number, window: Window | undefined): number {
    const offset = window?.calibration(this.rig.sources[source].offsetSlot) ?? 0;
    return Math.max(-MAX_TIME_OFFSET, Math.min(MAX_TIME_OFFSET, offset));
  }

  /** Integrates and samples whatever has become complete from `oldest` to `newest`, using no pose after `horizon`. */
  complete(oldest: number, newest: number, horizon: number, leader: Window | undefined): void {
    const { heap } = this.core;
    for (let step = Math.max(oldest, Math.min(this.touched, newest)); step <= newest; step++) {
      const interval = this.intervals.at(step);
      if (!heap[interval.address + L.HAS_IMU]) {
        this.motionNoise.feel(this.imu.gyroShake, this.imu.accelShake);
        this.imu.preintegrate(interval, leader?.newest ?? this.zeroBias);
      }
      for (const stream of this.odometry) {
        if (interval.sampled & (1 << stream.index)) continue;
        stream.sample(interval, this.timeOffset(stream.index, leader), horizon);
      }
    }
  }

  /** Weighs all that the intervals hold, with no gate. */
  open(oldest: number, newest: number): void {
    for (let step = oldest; step <= newest; step++) {
      const interval = this.intervals.at(step);
      this.rangeGate.open(interval);
      this.odometryGates.forEach((gate, source) => interval.sampled & (1 << source) && gate.open(interval));
    }
    this.touched = Math.min(this.touched, oldest);
  }

  /** Gates what is new in the window, whose last interval is that of `newest`. The leader comes first. */
  admit(newest: number, hypotheses: readonly Hypothesis[]): void {
    const lastIndex = hypotheses[0].window.count - 1;
    const oldest = newest - lastIndex + 1;
    for (let step = Math.max(oldest, Math.min(this.touched, newest)); step <= newest; step++) {
      const interval = this.intervals.at(step);
      const index = lastIndex - (newest - step);
      this.rangeGate.admit(interval, index, hypotheses);
      for (let source = 0; source < this.odometry.length; source++) {
        if (!(interval.sampled & ~interval.judged & (1 << source))) continue;
        this.relate(source, interval, oldest);
        this.odometryGates[source].admit(interval, index, hypotheses);
        if (step > oldest) this.relate(source, this.intervals.at(step - 1), oldest);
      }
    }
  }

  /** After the leader's solve. */
  studyRanges(newest: number, leader: Window): void {
    const oldest = newest - leader.count + 2;
    for (let step = Math.max(oldest, Math.min(this.touched, newest)); step <= newest; step++) {
      this.rangeGate.study(this.intervals.at(step));
    }
    this.rangeGate.age();
    this.touched = Infinity;
  }

  /** Stands for this many seconds of data. The panels must hold the leader's covariance to STUDY_DEPTH. */
  studyNoise(leader: Window, seconds: number): void {
    const last = leader.count - 1;
    for (const gate of this.odometryGates) gate.study(leader, Math.max(1, last + 2 - STUDY_DEPTH), seconds);
    this.rangeNoise.age(seconds, distance(leader.position(last), leader.position(0)) / (last * this.rig.stepSeconds));
    this.setRangeTolerance(1);
  }

  /** Integrates again each interval whose gyro bias has moved far. The accelerometer's correction is exact. */
  reintegrate(newest: number, leader: Window): void {
    const { heap } = this.core;
    const limit = (REINTEGRATION_TURN / this.rig.stepSeconds) ** 2;
    for (let index = 1, count = leader.count; index < count; index++) {
      const state = leader.state(index - 1);
      const interval = leader.interval(index);
      let moved = 0;
      for (let i = 0; i < 3; i++)
        moved += (heap[state + L.GYRO_BIAS + i] - heap[interval + L.INTEGRATION_BIAS + i]) ** 2;
      if (moved > limit && heap[interval + L.HAS_IMU]) {
        this.imu.preintegrate(this.intervals.at(newest - (count - 1 - index)), state);
      }
    }
  }

  /** Returns a function that puts the intervals back as they are now. */
  snapshot(intervals: readonly Interval[]): () => void {
    const saved = intervals.map((interval) =>
      this.core.heap.slice(interval.address, interval.ranges + this.intervals.rangeCount(interval) * L.RANGE_SIZE),
    );
    return () => intervals.forEach(({ address }, i) => this.core.heap.set(saved[i], address));
  }

  /** The share of a window's ranges that lie outside the gate. */
  misfitShareOf(window: Window): number {
    const { heap } = this.core;
    let [all, misfits] = [0, 0];
    for (let index = 1; index < window.count; index++) {
      const interval = window.interval(index);
      window.measureRanges(index, 0, heap[interval + L.RANGE_COUNT]);
      for (let i = 0; i < heap[interval + L.RANGE_COUNT]; i++, all++) {
        const at = heap[interval + L.RANGES] + i * L.RANGE_SIZE;
        if (Math.abs(heap[at + L.RANGE_EXCESS]) > this.rangeNoise.limit) misfits++;
      }
    }
    return misfits / all;
  }

  /** Counts the ranges of an interval that leaves without ever having been in a window. */
  abandon(interval: Interval): void {
    const count = this.intervals.rangeCount(interval);
    this.ranges.tally.drop("before the start", count - interval.gated);
    interval.gated = interval.studied = count;
  }

  /** For a new clock. What has been learned of the noise is kept. */
  clear(): void {
    this.intervals.clear();
    this.imu.series.clear();
    this.ranges.clear();
    for (const stream of this.odometry) stream.series.clear();
    this.rangeGate.forgetTimes();
    for (const gate of this.odometryGates) gate.forgetTimes();
    this.touched = Infinity;
  }

  private relate(source: number, interval: Interval, oldest: number): void {
    const neighbour = (step: number): Interval =>
      step >= oldest && this.odometryGates[source].isUsed(this.intervals.at(step)) ? this.intervals.at(step) : interval;
    this.odometry[source].relate(neighbour(interval.step - 1), interval, neighbour(interval.step + 1));
  }
}
