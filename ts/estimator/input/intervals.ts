// The measurements of each step, in a ring that covers the window and a little of the future.
import * as L from "../../../wasm/layout";
import type { Problem } from "../../core/problem";

/** How far ahead of the newest step a sample is kept, s. */
export const AHEAD_SECONDS = 3;
const MAX_RANGES_A_SECOND = 2500;
const LEAST_RANGES_A_STEP = 64;

/** The interval of step k ends at the time k times the step's length, and includes that end. */
export class Interval {
  step = NaN;
  /** Ranges before this index have been through the gate. */
  gated = 0;
  /** Ranges before this index have taught their links. */
  studied = 0;
  /** One bit for each odometry whose displacement has been sampled. */
  sampled = 0;
  /** One bit for each displacement that has been through the gate. */
  judged = 0;

  constructor(
    readonly address: number,
    readonly ranges: number,
  ) {}
}

export class Intervals {
  readonly rangeCapacity: number;
  private readonly ring: Interval[];

  constructor(
    private readonly problem: Problem,
    states: number,
  ) {
    const { core, intervalSize, shape } = problem;
    this.rangeCapacity = Math.max(LEAST_RANGES_A_STEP, Math.ceil(MAX_RANGES_A_SECOND * shape.stepSeconds));
    const size = intervalSize + this.rangeCapacity * L.RANGE_SIZE;
    const count = states + Math.ceil(AHEAD_SECONDS / shape.stepSeconds) + 2;
    const first = core.allocate(count * size);
    this.ring = Array.from(
      { length: count },
      (_, i) => new Interval(first + i * size, first + i * size + intervalSize),
    );
  }

  /** The step must lie in the window, or no more than AHEAD_SECONDS past it. */
  at(step: number): Interval {
    const { length } = this.ring;
    const interval = this.ring[((step % length) + length) % length];
    if (interval.step !== step) this.open(interval, step);
    return interval;
  }

  rangeCount(interval: Interval): number {
    return this.problem.core.heap[interval.address + L.RANGE_COUNT];
  }

  clear(): void {
    for (const interval of this.ring) interval.step = NaN;
  }

  private open(interval: Interval, step: number): void {
    const { heap } = this.problem.core;
    heap.fill(0, interval.address, interval.ranges);
    heap[interval.address + L.RANGES] = interval.ranges;
    interval.step = step;
    interval.gated = interval.studied = interval.sampled = interval.judged = 0;
  }
}
