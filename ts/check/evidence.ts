// A thin, bounded digest of a flight, gathered as its rows go by, for the diagnoses to work on.
import { BIN_SECONDS, type ImuBin, POSE_SECONDS, type Waypoint } from "../fit/series";
import type { Flight, SensorStream } from "../flight/streams";
import { LinkTiming, Timing } from "../flight/timing";
import { MAX_IDS } from "../formats/limits";
import type { Batch, Stream } from "../formats/stream";
import type { Vector3 } from "../geometry/vector";
import { type AnySample, copySample } from "../sensors/contract/fields";
import { IMU_WIDTH } from "../sensors/imu/read";
import { DeadReckoning } from "../sensors/odometry/wheels";
import type { Compared } from "../sensors/tools/contract";
import { toolsOf } from "../sensors/tools/list";
import { idSlots, rowReader, type RowReader } from "../sensors/tools/rows";
import { KEPT_SECONDS, MAX_PROBES, PROBE_STRIDE, RadioEvidence } from "./radio";
import { Track } from "./track";

export class ImuEvidence {
  readonly timing = new Timing();
  readonly bins: ImuBin[] = [];
  private readonly sums = new Float64Array(IMU_WIDTH);
  private binTime = NaN;

  constructor(private readonly width: number) {}

  add(rows: Float64Array): void {
    const { sums, bins, width } = this;
    for (let at = 0; at < rows.length; at += width) {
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

/** Where an odometry's row has its speed, which the turn rate follows. */
const SPEED = 8;

export class OdometryEvidence {
  readonly timing = new Timing();
  readonly poses: Waypoint[] = [];
  /** Of wheels, one for each pose: the speeds that they gave, m/s, and how fast they turned, rad/s. */
  readonly speeds: number[] = [];
  readonly turnRates: number[] = [];
  private readonly wheels = new DeadReckoning();
  /** The heading of the last row, and the turn since the last pose, which may be many half turns. NaN if it tilts. */
  private heading = NaN;
  private turn = 0;

  constructor(
    private readonly timeOffset: number,
    private readonly width: number,
  ) {}

  add(rows: Float64Array): void {
    const { poses } = this;
    for (let at = 0; at < rows.length; at += this.width) {
      const time = rows[at] + this.timeOffset;
      this.timing.add(time);
      if (poses.length >= KEPT_SECONDS / POSE_SECONDS) continue;
      const pose = this.poseIn(rows, at, time);
      if (!pose) continue;
      const { w, x, y, z } = pose.orientation;
      const heading = x === 0 && y === 0 ? 2 * Math.atan2(z, w) : NaN;
      this.turn += Math.atan2(Math.sin(heading - this.heading), Math.cos(heading - this.heading));
      this.heading = heading;
      const seconds = Math.abs(time - (poses.at(-1)?.time ?? -Infinity));
      if (seconds < POSE_SECONDS) continue;
      poses.push(pose);
      this.speeds.push(Math.abs(rows[at + SPEED]));
      this.turnRates.push(Math.abs(Number.isNaN(rows[at + SPEED]) ? this.turn / seconds : rows[at + SPEED + 1]));
      this.turn = 0;
    }
  }

  private poseIn(rows: Float64Array, at: number, time: number): Waypoint | undefined {
    const [speed, turnRate] = [rows[at + SPEED], rows[at + SPEED + 1]];
    if (Number.isFinite(time + speed + turnRate)) {
      const { position, orientation } = this.wheels.follow({ time, source: "", speed, turnRate });
      return { time, position: [position[0], position[1], 0], orientation };
    }
    if (!Number.isFinite(time + rows[at + 4])) return undefined;
    return {
      time,
      position: [rows[at + 1], rows[at + 2], rows[at + 3]],
      orientation: { w: rows[at + 4], x: rows[at + 5], y: rows[at + 6], z: rows[at + 7] },
    };
  }
}

/** What is kept of any sensor's stream. */
export interface StreamEvidence extends Omit<SensorStream, "stream"> {
  timing: Timing;
  /** Where its rows name anchors or antennas. */
  links?: LinkTiming;
  /** Some of its samples, if its kind examines or compares them. */
  samples: AnySample[];
}

export interface Evidence {
  streams: StreamEvidence[];
  /** For whoever runs the estimator to fill. */
  track: Track;
  imu?: ImuEvidence;
  radios: RadioEvidence[];
  odometry: Map<string, OdometryEvidence>;
}

interface Witness {
  timing: Timing;
  links?: LinkTiming;
  add(rows: Float64Array): void;
}

function tapped<Kind extends Stream>(stream: Kind, witness: Pick<Witness, "add">): Kind {
  async function* batches(): AsyncGenerator<Batch> {
    for await (const batch of stream.batches()) {
      witness.add(batch.rows);
      yield batch;
    }
  }
  return { ...stream, batches };
}

const isCompared = ({ kind }: SensorStream): boolean => toolsOf(kind).compare !== undefined || kind.key === "gnss";

/** Keeps a few samples whole. */
class Sampler {
  readonly samples: AnySample[] = [];
  private readonly read: RowReader;
  private count = 0;
  private keptAt = -Infinity;

  constructor(private readonly sensor: SensorStream) {
    this.read = rowReader(sensor.kind, sensor.name, sensor.stream);
  }

  add(rows: Float64Array): void {
    const { kind, stream } = this.sensor;
    const isDense = isCompared(this.sensor);
    const most = isDense ? KEPT_SECONDS / POSE_SECONDS : MAX_PROBES;
    for (let at = 0; at < rows.length && this.samples.length < most; at += stream.width) {
      if (isDense ? !(Math.abs(rows[at] - this.keptAt) > POSE_SECONDS) : this.count++ % PROBE_STRIDE > 0) continue;
      this.keptAt = rows[at];
      this.samples.push(copySample(kind.fields, this.read(rows, at)));
    }
  }
}

function timingWitness({ kind, stream, timeOffset }: SensorStream): Witness {
  const [timing, slots] = [new Timing(), idSlots(kind)];
  const links = slots.length > 0 ? new LinkTiming() : undefined;
  const add = (rows: Float64Array): void => {
    for (let at = 0; at < rows.length; at += stream.width) {
      timing.add(rows[at] + timeOffset);
      links?.add(
        slots.reduce((link, slot) => link * MAX_IDS + (rows[at + slot] || 0), 0),
        rows[at],
      );
    }
  };
  return { timing, links, add };
}

/** The evidence is complete once `watched` has been read through, which must be done only once. */
export function watch(flight: Flight): { watched: Flight; evidence: Evidence } {
  const evidence: Evidence = { streams: [], track: new Track(), radios: [], odometry: new Map() };
  // The radios, the IMU and the odometries are compared with each other, so more is kept of them.
  function witnessOf(sensor: SensorStream): Witness {
    const { kind, name, stream, timeOffset } = sensor;
    const { radio } = toolsOf(kind);
    if (radio) return (evidence.radios[evidence.radios.length] = new RadioEvidence(sensor, radio));
    if (kind.key === "imu") return (evidence.imu = new ImuEvidence(stream.width));
    if (kind.key !== "odometry") return timingWitness(sensor);
    const poses = new OdometryEvidence(timeOffset, stream.width);
    evidence.odometry.set(name, poses);
    return poses;
  }
  const streams = flight.streams.map((sensor) => {
    const witness = witnessOf(sensor);
    const sampler = toolsOf(sensor.kind).examine || isCompared(sensor) ? new Sampler(sensor) : undefined;
    evidence.streams.push({ ...sensor, timing: witness.timing, links: witness.links, samples: sampler?.samples ?? [] });
    const stream = tapped(sensor.stream, witness);
    return { ...sensor, stream: sampler ? tapped(stream, sampler) : stream };
  });
  return { watched: { ...flight, streams }, evidence };
}

export const pairsOf = ({ samples }: StreamEvidence, track: Track): Compared[] =>
  samples.map((sample) => ({ sample, state: track.stateAt(sample.time) }));

/** The radio by which the flight is judged: the first, unless another was heard for far longer. */
export function mainRadio({ radios }: Evidence): RadioEvidence | undefined {
  if (radios.length === 0) return undefined;
  return radios.reduce((main, radio) => (radio.snapshots.length > 2 * main.snapshots.length ? radio : main));
}
