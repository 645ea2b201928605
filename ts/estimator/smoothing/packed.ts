// A run's smoothed estimates come newest first, so all must be held. As rows of numbers they take a third of the room.
import type { Vector3 } from "../../geometry/vector";
import { SIDE } from "../covariance";
import type { BodyState } from "../output/state";
import type { Estimate, Phase } from "../types";

/** What the rest of an estimate follows from. */
export type Smoothed = BodyState & Pick<Estimate, "protection" | "phase">;

const VECTORS = ["position", "velocity", "gyroBias", "accelBias"] as const;
const [ORIENTATION, PROTECTION, COVARIANCE] = [12, 16, 19];
const WIDTH = COVARIANCE + (SIDE * (SIDE + 1)) / 2;

export class PackedStates {
  private readonly rows: Float64Array;
  private readonly phases: Phase[];

  constructor(readonly count: number) {
    this.rows = new Float64Array(count * WIDTH);
    this.phases = Array<Phase>(count);
  }

  set(index: number, state: Smoothed): void {
    const row = this.rows.subarray(index * WIDTH);
    const { orientation: q, protection, covariance } = state;
    VECTORS.forEach((name, at) => row.set(state[name], 3 * at));
    row.set([q.w, q.x, q.y, q.z], ORIENTATION);
    row.set([protection.horizontal, protection.vertical, protection.heading], PROTECTION);
    for (let i = 0, at = COVARIANCE; i < SIDE; i++) for (let j = 0; j <= i; j++) row[at++] = covariance[i * SIDE + j];
    this.phases[index] = state.phase;
  }

  get(index: number): Smoothed {
    const row = this.rows.subarray(index * WIDTH);
    const vectorAt = (at: number): Vector3 => [row[at], row[at + 1], row[at + 2]];
    const [position, velocity, gyroBias, accelBias] = VECTORS.map((_, at) => vectorAt(3 * at));
    const [w, x, y, z] = row.subarray(ORIENTATION, PROTECTION);
    const [horizontal, vertical, heading] = vectorAt(PROTECTION);
    const covariance = Array<number>(SIDE * SIDE).fill(NaN);
    for (let i = 0, at = COVARIANCE; i < SIDE; i++)
      for (let j = 0; j <= i; j++) covariance[i * SIDE + j] = covariance[j * SIDE + i] = row[at++];
    const [orientation, protection] = [
      { w, x, y, z },
      { horizontal, vertical, heading },
    ];
    return { position, orientation, velocity, gyroBias, accelBias, covariance, protection, phase: this.phases[index] };
  }
}
