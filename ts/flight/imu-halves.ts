// A gyro and an accelerometer that come apart, each with stamps of its own.
import { converted, RowBuffer, type Stream } from "../formats/stream";
import { IMU_WIDTH } from "../sensors/imu/read";

const [GYRO, ACCEL] = [1, 4];
/** Accelerations further apart, s, are not interpolated between. */
const LONGEST_STEP = 0.25;
/** How many samples of one half wait for the other. */
const MAX_WAITING = 1024;

/** In the gyro's place, it marks a row of gravity. */
const GRAVITY_MARK = Infinity;

/** Drivers fill the half that they lack with zeros. */
const lacks = (rows: Float64Array, at: number): boolean => !(rows[at] || rows[at + 1] || rows[at + 2]);

/** Makes a whole sample at each of the gyro's stamps, with the acceleration interpolated. */
export class HalfJoiner {
  readonly joined = new RowBuffer();
  private readonly gyros: Float64Array[] = [];
  private readonly accels: Float64Array[] = [];

  /** With `addsGravity` the two are whole samples and gravity, which is added to their acceleration. */
  constructor(private readonly addsGravity = false) {}

  add(rows: Float64Array, at: number): void {
    const { gyros, accels } = this;
    const row = rows.slice(at, at + IMU_WIDTH);
    if (!Number.isFinite(row[0])) return;
    const own = (this.addsGravity ? row[GYRO] !== GRAVITY_MARK : lacks(row, ACCEL)) ? gyros : accels;
    // After a wild stamp or a restart of the clock, what is later than this sample would wait for ever.
    while (own.length > 0 && own[own.length - 1][0] > row[0]) own.pop();
    if (own.push(row) > MAX_WAITING) own.shift();
    while (gyros.length > 0 && accels.length > 0 && gyros[0][0] <= accels[accels.length - 1][0]) {
      const [sample] = gyros.splice(0, 1);
      while (accels.length > 1 && accels[1][0] <= sample[0]) accels.shift();
      const [before, after] = [accels[0], accels[0][0] === sample[0] ? accels[0] : accels[1]];
      if (sample[0] < before[0] || after[0] - before[0] > LONGEST_STEP) continue;
      const share = (sample[0] - before[0]) / (after[0] - before[0]) || 0;
      for (let slot = ACCEL; slot < IMU_WIDTH; slot++)
        sample[slot] = (this.addsGravity ? sample[slot] : 0) + before[slot] + share * (after[slot] - before[slot]);
      this.joined.append(sample);
    }
  }
}

const PEEKED_ROWS = 1000;

/** What the first samples hold: which halves, and the mean size of the acceleration, m/s². */
export async function peekImu(stream: Stream): Promise<{ hasGyro: boolean; hasAccel: boolean; force: number }> {
  let [hasGyro, hasAccel, sum, count] = [false, false, 0, 0];
  for await (const { rows } of stream.batches()) {
    for (let at = 0; at < rows.length; at += IMU_WIDTH, count++) {
      hasGyro ||= !lacks(rows, at + GYRO);
      hasAccel ||= !lacks(rows, at + ACCEL);
      sum += Math.hypot(...rows.subarray(at + ACCEL, at + IMU_WIDTH)) || 0;
    }
    // A gyro at rest may read exactly zero for a while.
    if (count >= PEEKED_ROWS && hasGyro) break;
  }
  return { hasGyro, hasAccel, force: sum / count };
}

export const markedAsGravity = (stream: Stream): Stream =>
  converted(stream, IMU_WIDTH, (rows, at) => rows.subarray(at, at + IMU_WIDTH).fill(GRAVITY_MARK, GYRO, ACCEL));

/** `stream` has the rows of both halves, in order of time. */
export function joinHalves(stream: Stream, addsGravity = false): Stream {
  return {
    ...stream,
    async *batches() {
      const joiner = new HalfJoiner(addsGravity);
      for await (const { rows, progress } of stream.batches()) {
        for (let at = 0; at < rows.length; at += IMU_WIDTH) joiner.add(rows, at);
        yield { rows: joiner.joined.take(), progress };
      }
    },
  };
}
