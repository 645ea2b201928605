// The core's preintegration, and the prediction that follows from it.
import { SAMPLE_ACCEL, SAMPLE_GYRO, SAMPLE_SIZE, SAMPLE_TIME } from "../../wasm/inertial/preintegration";
import type { Core } from "./core";
import type { Window } from "./window";

/** A sample's place in a buffer of them, as the core reads it. */
export const IMU_SAMPLE = { time: SAMPLE_TIME, gyro: SAMPLE_GYRO, accel: SAMPLE_ACCEL, size: SAMPLE_SIZE };

export class Preintegrator {
  private readonly samples: number;
  private count = 0;

  constructor(
    private readonly core: Core,
    readonly capacity: number,
  ) {
    this.samples = core.allocate(capacity * SAMPLE_SIZE);
  }

  /** Adds the sample at `at`, or one that lies `fraction` of the way to the next. */
  push(data: Float64Array, at: number, fraction = 0): void {
    const { heap } = this.core;
    const out = this.samples + this.count++ * SAMPLE_SIZE;
    if (fraction === 0) for (let i = 0; i < SAMPLE_SIZE; i++) heap[out + i] = data[at + i];
    else
      for (let i = 0; i < SAMPLE_SIZE; i++)
        heap[out + i] = data[at + i] + fraction * (data[at + SAMPLE_SIZE + i] - data[at + i]);
  }

  /** Sums the samples pushed so far into an IMU record whose biases are set. The noises are densities. */
  sumInto(record: number, gyroNoise: number, accelNoise: number): void {
    this.core.functions.preintegrate(this.core.handle, record, this.samples, this.count, gyroNoise, accelNoise);
    this.count = 0;
  }
}

/** Sets the newest state from the one before it. */
export function predictByImu(window: Window, record: number): void {
  window.core.functions.predictByImu(
    window.core.handle,
    window.node(window.last - 1),
    window.node(window.last),
    record,
  );
}
