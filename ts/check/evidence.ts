// A thin, bounded digest of a flight, gathered as its rows go by, for the diagnoses to work on.
import type { Flight, SensorStream } from "../flight/streams";
import { MAX_IDS } from "../formats/limits";
import { type Batch, RANGE_WIDTH, type Stream } from "../formats/stream";
import type { Quaternion } from "../geometry/quaternion";
import type { Vector3 } from "../geometry/vector";
import { IMU_WIDTH } from "../sensors/imu/read";
import type { RangeSample } from "../sensors/ranges/types";
import { LinkTiming, Timing } from "./timing";
import { Track } from "./track";

/** The mean of the IMU's samples from `time` to the next bin's. */
export interface ImuBin {
  time: number;
  gyro: Vector3;
  accel: Vector3;
}

export interface Waypoint {
  time: number;
  position: Vector3;
  orientation: Quaternion;
}

/** The newest range to each anchor that was heard just before `time`. */
export interface Snapshot {
  time: number;
  ranges: [anchor: string, range: number][];
}

export const BIN_SECONDS = 0.05;
const POSE_SECONDS = 0.09;
const SNAPSHOT_SECONDS = 1;
/** A prime, so as not to fall in step with the order of ranging. */
const PROBE_STRIDE = 23;
const MAX_PROBES = 4000;
const FRESH_SECONDS = 0.6;
/** Only this much of the start of a flight is kept. */
const KEPT_SECONDS = 600;

export class ImuEvidence {
  readonly timing = new Timing();
  readonly bins: ImuBin[] = [];
  private readonly sums = new Float64Array(IMU_WIDTH);
  private binTime = NaN;

  add(rows: Float64Array): void {
    const { sums, bins } = this;
    for (let at = 0; at < rows.length; at += IMU_WIDTH) {
      this.timing.add(rows[at]);
      if (bins.length >= KEPT_SECONDS / BIN_SECONDS) continue;
      if (!(Math.abs(rows[at] - this.binTime) < BIN_SECONDS)) this.close(rows[at]);
      sums[0]++;
      for (let slot = 1; slot < IMU_WIDTH; slot++) sums[slot] += rows[at + slot];
    }
  }

  private close(next: number): void {
    const { sums, binTime: time } = this;
    const mean = (first: number): Vector3 => [
      sums[first] / sums[0],
      sums[first + 1] / sums[0],
      sums[first + 2] / sums[0],
    ];
    if (Number.isFinite(time + sums[1] + sums[2] + sums[3] + sums[4] + sums[5] + sums[6])) {
      this.bins.push({ time, gyro: mean(1), accel: mean(4) });
    }
    sums.fill(0);
    this.binTime = next;
  }
}

export class OdometryEvidence {
  readonly timing = new Timing();
  readonly poses: Waypoint[] = [];

  constructor(
    private readonly timeOffset: number,
    private readonly width: number,
  ) {}

  add(rows: Float64Array): void {
    const { poses } = this;
    for (let at = 0; at < rows.length; at += this.width) {
      const time = rows[at] + this.timeOffset;
      this.timing.add(time);
      const isDue = poses.length === 0 || Math.abs(time - poses[poses.length - 1].time) >= POSE_SECONDS;
      if (!isDue || poses.length >= KEPT_SECONDS / POSE_SECONDS || !Number.isFinite(time + rows[at + 4])) continue;
      poses.push({
        time,
        position: [rows[at + 1], rows[at + 2], rows[at + 3]],
        orientation: { w: rows[at + 4], x: rows[at + 5], y: rows[at + 6], z: rows[at + 7] },
      });
    }
  }
}

export class RangeEvidence {
  readonly timing = new Timing();
  readonly links = new LinkTiming();
  readonly snapshots: Snapshot[] = [];
  /** A few ranges, whole. Like the track, they end where the clock goes back. */
  readonly probes: RangeSample[] = [];
  /** Counts of rows, by the index of the id. */
  readonly antennaCounts: number[] = [];
  readonly anchorCounts: number[] = [];
  private readonly newest: number[] = [];
  private readonly newestTimes: number[] = [];
  private snapshotTime = NaN;

  constructor(readonly ids: readonly string[]) {}

  add(rows: Float64Array): void {
    const { antennaCounts, anchorCounts, newest, newestTimes } = this;
    while (newest.length < this.ids.length)
      for (const list of [antennaCounts, anchorCounts, newest, newestTimes]) list.push(0);
    for (let at = 0; at < rows.length; at += RANGE_WIDTH) {
      const time = rows[at];
      const anchor = rows[at + 2];
      this.timing.add(time);
      this.links.add(rows[at + 1] * MAX_IDS + anchor, time);
      antennaCounts[rows[at + 1]]++;
      anchorCounts[anchor]++;
      if (anchorCounts[anchor] % PROBE_STRIDE === 0 && this.probes.length < MAX_PROBES && !this.timing.hasRestarted) {
        this.probes.push({ time, antenna: this.ids[rows[at + 1]], anchor: this.ids[anchor], range: rows[at + 3] });
      }
      if (!(Math.abs(time - this.snapshotTime) < SNAPSHOT_SECONDS))
        this.snap(at > 0 ? rows[at - RANGE_WIDTH] : time, time);
      if (!(rows[at + 3] > 0 && rows[at + 3] < Infinity)) continue;
      newest[anchor] = rows[at + 3];
      newestTimes[anchor] = time;
    }
  }

  private snap(time: number, next: number): void {
    this.snapshotTime = next;
    if (this.snapshots.length >= KEPT_SECONDS / SNAPSHOT_SECONDS) return;
    const ranges = this.ids.flatMap((id, index): Snapshot["ranges"] =>
      this.newest[index] > 0 && Math.abs(time - this.newestTimes[index]) < FRESH_SECONDS
        ? [[id, this.newest[index]]]
        : [],
    );
    if (ranges.length >= 3) this.snapshots.push({ time, ranges });
  }
}

/** What is kept of any sensor's stream. */
export interface StreamEvidence extends Omit<SensorStream, "stream"> {
  timing: Timing;
}

export interface Evidence {
  streams: StreamEvidence[];
  /** For whoever runs the estimator to fill. */
  track: Track;
  imu?: ImuEvidence;
  ranges: RangeEvidence;
  odometry: Map<string, OdometryEvidence>;
}

function tapped<Kind extends Stream>(stream: Kind, witness: { add(rows: Float64Array): void }): Kind {
  async function* batches(): AsyncGenerator<Batch> {
    for await (const batch of stream.batches()) {
      witness.add(batch.rows);
      yield batch;
    }
  }
  return { ...stream, batches };
}

class PlainEvidence {
  readonly timing = new Timing();

  constructor(private readonly sensor: SensorStream) {}

  add(rows: Float64Array): void {
    const { stream, timeOffset } = this.sensor;
    for (let at = 0; at < rows.length; at += stream.width) this.timing.add(rows[at] + timeOffset);
  }
}

/** The evidence is complete once `watched` has been read through, which must be done only once. */
export function watch(flight: Flight): { watched: Flight; evidence: Evidence } {
  const evidence: Evidence = { streams: [], track: new Track(), ranges: new RangeEvidence([]), odometry: new Map() };
  // These three are compared with each other, so more is kept of them.
  function witnessOf(sensor: SensorStream): Pick<PlainEvidence, "add" | "timing"> {
    const { kind, name, stream, timeOffset } = sensor;
    if (kind.key === "imu") return (evidence.imu = new ImuEvidence());
    if (kind.key === "ranges") return (evidence.ranges = new RangeEvidence(stream.ids ?? []));
    if (kind.key !== "odometry") return new PlainEvidence(sensor);
    const poses = new OdometryEvidence(timeOffset, stream.width);
    evidence.odometry.set(name, poses);
    return poses;
  }
  const streams = flight.streams.map((sensor) => {
    const witness = witnessOf(sensor);
    evidence.streams.push({ ...sensor, timing: witness.timing });
    return { ...sensor, stream: tapped(sensor.stream, witness) };
  });
  return { watched: { ...flight, streams }, evidence };
}
