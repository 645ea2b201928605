// Buffers one odometry as poses of the rig's centre, and cuts it into displacements.
import * as L from "../../../wasm/layout";
import type { Core } from "../../core/core";
import { readQuaternion, readVector, writeQuaternion, writeVector } from "../../core/memory";
import { displacementOf } from "../../core/problem";
import { between, compose, interpolate, type Pose } from "../../geometry/pose";
import { magnitude, normalize } from "../../geometry/quaternion";
import type { Vector3 } from "../../geometry/vector";
import type { Rig, Source } from "../rig";
import type { OdometrySample } from "../types";
import { AHEAD_SECONDS, type Interval } from "./intervals";
import { Series } from "./series";
import { isVectorWithin, isWithin, Tally } from "./tally";

const POSITION = 1;
const ORIENTATION = 4;
const POSE_SIZE = 8;
const MAX_POSITION = 1e8;
const MAX_POSES_A_SECOND = 1000;
const MAX_BUFFERED = 1 << 14;
/** Two missing poses in a row are a gap. So is any silence of over a second. */
const GAP_PERIODS = 2.5;
const LONGEST_GAP_SECONDS = 1.05;

export class OdometryStream {
  readonly tally = new Tally();
  readonly series: Series;
  readonly source: Source;
  private readonly previous = new Float64Array(POSE_SIZE).fill(NaN);

  constructor(
    private readonly core: Core,
    private readonly rig: Rig,
    readonly index: number,
  ) {
    this.source = rig.sources[index];
    const seconds = rig.stepSeconds * rig.longestWindow + AHEAD_SECONDS;
    this.series = new Series(POSE_SIZE, Math.min(MAX_BUFFERED, Math.ceil(seconds * MAX_POSES_A_SECOND)));
  }

  /** Why the sample cannot be used, if it cannot. */
  fault({ position, orientation: q }: OdometrySample): string | undefined {
    if (!isVectorWithin(position, MAX_POSITION) || typeof q !== "object" || q === null) return "invalid";
    const isNumeric = isWithin(q.w, 2) && isWithin(q.x, 2) && isWithin(q.y, 2) && isWithin(q.z, 2);
    return isNumeric && Math.abs(magnitude(q) - 1) < 0.1 ? undefined : "invalid";
  }

  add(time: number, sample: OdometrySample): void {
    if (this.repeatsPrevious(sample)) return this.tally.drop("frozen");
    const at = this.series.insert(time);
    if (at < 0) return this.tally.drop("repeated stamp");
    const sensor = { position: sample.position as Vector3, orientation: normalize(sample.orientation) };
    const centre = compose(sensor, this.source.sensorFromCentre);
    writeVector(this.series.data, at + POSITION, centre.position);
    writeQuaternion(this.series.data, at + ORIENTATION, centre.orientation);
    this.tally.used++;
  }

  get longestGap(): number {
    return Math.min(LONGEST_GAP_SECONDS, Math.max(GAP_PERIODS * this.series.period, this.rig.stepSeconds));
  }

  /** Writes the interval's displacement if poses up to `horizon` cover it. `offset` is the learned time offset. */
  sample(interval: Interval, offset: number, horizon: number): boolean {
    const { series, longestGap } = this;
    const end = interval.step * this.rig.stepSeconds - offset;
    const start = end - this.rig.stepSeconds;
    if (series.newestTime < end) return false;
    const first = series.indexAt(start);
    if (first < 0) return false;
    let last = first + 1;
    for (; ; last++) {
      if (series.time(last) > horizon || series.time(last) - series.time(last - 1) > longestGap) return false;
      if (series.time(last) >= end) break;
    }
    const travel = between(this.poseAt(first, start), this.poseAt(last - 1, end));
    const { heap } = this.core;
    const at = displacementOf(interval.address, this.index);
    writeVector(heap, at + L.DISPLACEMENT_TRANSLATION, travel.position);
    writeQuaternion(heap, at + L.DISPLACEMENT_ROTATION, travel.orientation);
    heap[at + L.DISPLACEMENT_OFFSET] = offset;
    interval.sampled |= 1 << this.index;
    return true;
  }

  /** Tells a displacement how the motion changes around it. A neighbour that is not in use is passed as itself. */
  relate(before: Interval, interval: Interval, after: Interval): void {
    const { heap } = this.core;
    const a = displacementOf(before.address, this.index);
    const b = displacementOf(after.address, this.index);
    const rates = displacementOf(interval.address, this.index) + L.DISPLACEMENT_RATES;
    // Only a difference that is even about the interval shares none of its noise.
    const perSecond = before !== interval && after !== interval ? 0.5 / this.rig.stepSeconds : 0;
    const signA = 2 * Math.sign(heap[a + L.DISPLACEMENT_ROTATION]);
    const signB = 2 * Math.sign(heap[b + L.DISPLACEMENT_ROTATION]);
    for (let i = 0; i < 3; i++) {
      const travel = L.DISPLACEMENT_TRANSLATION + i;
      const turn = L.DISPLACEMENT_ROTATION + 1 + i;
      heap[rates + i] = perSecond * (heap[a + travel] - heap[b + travel]);
      heap[rates + 3 + i] = perSecond * (signA * heap[a + turn] - signB * heap[b + turn]);
    }
  }

  private poseAt(before: number, time: number): Pose {
    const { series } = this;
    const fraction = (time - series.time(before)) / (series.time(before + 1) - series.time(before));
    return interpolate(this.pose(before), this.pose(before + 1), fraction);
  }

  private pose(index: number): Pose {
    const { data } = this.series;
    const at = index * POSE_SIZE;
    return { position: readVector(data, at + POSITION), orientation: readQuaternion(data, at + ORIENTATION) };
  }

  /** No live estimator gives the same seven numbers twice. */
  private repeatsPrevious({ position: p, orientation: q }: OdometrySample): boolean {
    const last = this.previous;
    const samePlace = last[POSITION] === p[0] && last[POSITION + 1] === p[1] && last[POSITION + 2] === p[2];
    const sameTurn = last[ORIENTATION + 1] === q.x && last[ORIENTATION + 2] === q.y && last[ORIENTATION + 3] === q.z;
    writeVector(last, POSITION, p);
    writeQuaternion(last, ORIENTATION, q);
    return samePlace && sameTurn;
  }
}
