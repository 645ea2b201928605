// Feeds a flight's streams to an estimator in order of time. Each stream keeps its own order of rows.
import type { Estimator } from "../estimator/types";
import type { Flight } from "../formats/flight/load";
import { Lane, type Deliver } from "./lane";

/** A sample's object is used again for the next, so a sink must copy what it keeps. */
export type Sink = Pick<Estimator, "addImu" | "addRange" | "addOdometry">;

interface FeedOptions {
  onProgress?: (fraction: number) => void;
  /** Asked now and then. It ends the feed early. */
  isOver?: () => boolean;
}

export function imuDelivery(sink: Sink): Deliver {
  const sample = { time: 0, gyro: new Float64Array(3), accel: new Float64Array(3) };
  return (rows, at) => {
    sample.time = rows[at];
    for (let axis = 0; axis < 3; axis++) {
      sample.gyro[axis] = rows[at + 1 + axis];
      sample.accel[axis] = rows[at + 4 + axis];
    }
    sink.addImu(sample);
  };
}

export function rangeDelivery(sink: Sink, ids: readonly string[]): Deliver {
  const given = (figure: number): number | undefined => (Number.isNaN(figure) ? undefined : figure);
  const sample = { time: 0, antenna: "", anchor: "", range: 0, snr: given(NaN), leadingEdge: given(NaN) };
  return (rows, at) => {
    sample.time = rows[at];
    sample.antenna = ids[rows[at + 1]];
    sample.anchor = ids[rows[at + 2]];
    sample.range = rows[at + 3];
    sample.snr = given(rows[at + 4]);
    sample.leadingEdge = given(rows[at + 5]);
    sink.addRange(sample);
  };
}

export function odometryDelivery(sink: Sink, source: string): Deliver {
  const sample = { time: 0, source, position: new Float64Array(3), orientation: { w: 0, x: 0, y: 0, z: 0 } };
  return (rows, at) => {
    sample.time = rows[at];
    for (let axis = 0; axis < 3; axis++) sample.position[axis] = rows[at + 1 + axis];
    sample.orientation.w = rows[at + 4];
    sample.orientation.x = rows[at + 5];
    sample.orientation.y = rows[at + 6];
    sample.orientation.z = rows[at + 7];
    sink.addOdometry(sample);
  };
}

/** Delivers rows until a lane must read more, and gives that lane. Undefined at the end. */
function deliverBuffered(lanes: Lane[]): Lane | undefined {
  for (;;) {
    let first = lanes[0];
    for (let index = 1; index < lanes.length; index++) if (lanes[index].due < first.due) first = lanes[index];
    if (first.due === Infinity) return undefined;
    if (!first.waiting) {
      if (!first.step()) return first;
    } else if (lanes.every((lane) => lane.waiting || lane.isOver)) {
      for (const lane of lanes) lane.release();
    } else first.release();
  }
}

export async function feedFlight(flight: Flight, sink: Sink, { onProgress, isOver }: FeedOptions = {}): Promise<void> {
  // Among equal stamps the IMU goes last, so that the pose read after it has everything up to its time.
  const lanes = [
    new Lane(flight.ranges, rangeDelivery(sink, flight.ranges.ids)),
    ...Object.entries(flight.odometry).map(
      ([source, stream]) => new Lane(stream, odometryDelivery(sink, source), flight.config.odometry[source].timeOffset),
    ),
    ...(flight.imu ? [new Lane(flight.imu, imuDelivery(sink))] : []),
  ];
  for (const lane of lanes) await lane.refill();
  for (let lane = deliverBuffered(lanes); lane && !isOver?.(); lane = deliverBuffered(lanes)) {
    onProgress?.(Math.min(...lanes.map(({ progress }) => progress)));
    await lane.refill();
  }
}
