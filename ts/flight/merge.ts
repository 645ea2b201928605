// Feeds a flight's streams to an estimator in order of time. Each stream keeps its own order of rows.
import { inletOf } from "../estimator/sample";
import type { Inlets } from "../estimator/types";
import { KINDS } from "../sensors";
import type { AnySample } from "../sensors/contract/fields";
import { rowReader } from "../sensors/tools/rows";
import { Lane } from "./lane";
import type { Flight, SensorStream } from "./streams";

/** Gives what takes one stream's samples. A sample's object is used again for the next, so it must copy what it keeps. */
export type Sink = (stream: SensorStream) => (sample: AnySample) => void;

export const sinkOf =
  (inlets: Inlets): Sink =>
  ({ kind }) =>
    inletOf(inlets, kind);

interface FeedOptions {
  onProgress?: (fraction: number) => void;
  /** Asked now and then. It ends the feed early. */
  isOver?: () => boolean;
  /** Fed along with the flight's. */
  more?: Lane[];
}

/** Delivers rows until a lane must read more, and gives that lane. Undefined at the end. */
export function deliverBuffered(lanes: Lane[]): Lane | undefined {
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

export async function feedFlight(
  flight: Flight,
  sink: Sink,
  { onProgress, isOver, more = [] }: FeedOptions = {},
): Promise<void> {
  // Among equal stamps the first kind goes last: the IMU, so that the pose read after it has everything up to its time.
  const [first, ...others] = KINDS;
  const lanes = [...others, first]
    .flatMap((kind) => flight.streams.filter((sensor) => sensor.kind === kind))
    .map((sensor) => {
      const [read, take] = [rowReader(sensor.kind, sensor.name, sensor.stream), sink(sensor)];
      return new Lane(sensor.stream, (rows, at) => take(read(rows, at)), sensor.timeOffset);
    });
  lanes.unshift(...more);
  for (const lane of lanes) await lane.refill();
  for (let lane = deliverBuffered(lanes); lane && !isOver?.(); lane = deliverBuffered(lanes)) {
    onProgress?.(Math.min(...lanes.map(({ progress }) => progress)));
    await lane.refill();
  }
}
