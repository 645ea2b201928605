// One odometry's recent poses, as those of the rig's centre.
import { between, compose, interpolate, type Pose } from "../../geometry/pose";
import { magnitude, normalize } from "../../geometry/quaternion";
import { scale } from "../../geometry/vector";
import { readQuaternion, readVector, writeQuaternion, writeVector } from "../../graph/memory";
import { Series } from "../common/series";
import { isVectorWithin, isWithin } from "../contract/tally";
import type { OdometrySample } from "./types";

const POSITION = 1;
const ORIENTATION = 4;
const POSE_SIZE = 8;
const MAX_POSITION = 1e8;
const MAX_POSES_A_SECOND = 1000;
const MAX_BUFFERED = 1 << 14;
/** Two missing poses in a row are a gap. So is any silence of over a second. */
const GAP_PERIODS = 2.5;
const LONGEST_GAP_SECONDS = 1.05;

export function isPose({ position, orientation: q }: OdometrySample): boolean {
  if (!isVectorWithin(position, MAX_POSITION) || typeof q !== "object" || q === null) return false;
  const isNumeric = isWithin(q.w, 2) && isWithin(q.x, 2) && isWithin(q.y, 2) && isWithin(q.z, 2);
  return isNumeric && Math.abs(magnitude(q) - 1) < 0.1;
}

export class PoseBuffer {
  readonly series: Series;
  /** Whether every pose so far has lain in its own xy plane. */
  isFlat = true;
  private readonly previous = new Float64Array(POSE_SIZE).fill(NaN);

  constructor(
    private readonly sensorFromCentre: Pose,
    private readonly stepSeconds: number,
    seconds: number,
    private readonly isOnGround: boolean,
    private readonly stretch = 1,
  ) {
    this.series = new Series(POSE_SIZE, Math.min(MAX_BUFFERED, Math.ceil(seconds * MAX_POSES_A_SECOND)));
  }

  /** Why the sample was dropped, if it was. */
  add(time: number, sample: OdometrySample): string | undefined {
    const { position, orientation } = sample;
    this.isFlat &&= position[2] === 0 && orientation.x === 0 && orientation.y === 0;
    if (this.repeatsPrevious(sample) && !this.isWheeled) return "frozen";
    const at = this.series.insert(time);
    if (at < 0) return "repeated stamp";
    const sensor = { position: scale(position, 1 / this.stretch), orientation: normalize(sample.orientation) };
    const centre = compose(sensor, this.sensorFromCentre);
    writeVector(this.series.data, at + POSITION, centre.position);
    writeQuaternion(this.series.data, at + ORIENTATION, centre.orientation);
    return undefined;
  }

  /** Wheels at rest repeat their pose. Any other odometry that does so has frozen. */
  get isWheeled(): boolean {
    return this.isOnGround || this.isFlat;
  }

  get longestGap(): number {
    return Math.min(LONGEST_GAP_SECONDS, Math.max(GAP_PERIODS * this.series.period, this.stepSeconds));
  }

  /** The pose at `end` as seen from that at `start`, if poses up to `horizon` cover all between. */
  displacement(start: number, end: number, horizon: number): Pose | undefined {
    const { series, longestGap } = this;
    if (series.newestTime < end) return undefined;
    const first = series.indexAt(start);
    if (first < 0) return undefined;
    let last = first + 1;
    for (; ; last++) {
      if (series.time(last) > horizon || series.time(last) - series.time(last - 1) > longestGap) return undefined;
      if (series.time(last) >= end) break;
    }
    return between(this.poseAt(first, start), this.poseAt(last - 1, end));
  }

  /** For a time that `displacement` has begun or ended at. */
  poseNear(time: number): Pose {
    const { series } = this;
    return this.poseAt(Math.min(series.indexAt(time), series.indexAt(series.newestTime) - 1), time);
  }

  private poseAt(before: number, time: number): Pose {
    return interpolate(this.pose(before), this.pose(before + 1), this.series.fractionAt(before, time));
  }

  private pose(index: number): Pose {
    const { data } = this.series;
    const at = index * POSE_SIZE;
    return { position: readVector(data, at + POSITION), orientation: readQuaternion(data, at + ORIENTATION) };
  }

  private repeatsPrevious({ position: p, orientation: q }: OdometrySample): boolean {
    const last = this.previous;
    const samePlace = last[POSITION] === p[0] && last[POSITION + 1] === p[1] && last[POSITION + 2] === p[2];
    const sameTurn = last[ORIENTATION + 1] === q.x && last[ORIENTATION + 2] === q.y && last[ORIENTATION + 3] === q.z;
    writeVector(last, POSITION, p);
    writeQuaternion(last, ORIENTATION, q);
    return samePlace && sameTurn;
  }
}
