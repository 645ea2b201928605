// The factors of each step, in a ring that covers the window and a little of the future.
import * as L from "../../wasm/layout";
import type { Runs } from "./lane";
import type { Problem } from "./problem";

/** The interval of step k ends at the time k times the step's length, and includes that end. */
export class Interval implements Runs {
  step = NaN;
  /** For each lane: how many of its records have their blocks, have been through a gate, and have been reported. */
  readonly bound: Int32Array;
  readonly admitted: Int32Array;
  readonly reported: Int32Array;

  constructor(
    readonly address: number,
    lanes: number,
  ) {
    [this.bound, this.admitted, this.reported] = [0, 1, 2].map(() => new Int32Array(lanes));
  }
}

export class Intervals {
  private readonly ring: Interval[];

  constructor(
    private readonly problem: Problem,
    count: number,
  ) {
    const { core, lanes } = problem;
    this.ring = Array.from({ length: count }, () => {
      const address = core.allocate(lanes.length * L.RUN_SIZE);
      for (const { index, capacity, recordSize } of lanes) {
        const records = core.allocate(capacity * recordSize);
        core.heap[address + index * L.RUN_SIZE + L.RUN_RECORDS] = records;
      }
      return new Interval(address, lanes.length);
    });
  }

  /** A step takes the place of the one that is a whole ring older, and starts empty. */
  at(step: number): Interval {
    const { length } = this.ring;
    const interval = this.ring[((step % length) + length) % length];
    if (interval.step === step) return interval;
    for (const lane of this.problem.lanes) {
      lane.empty(interval);
      interval.bound[lane.index] = interval.admitted[lane.index] = interval.reported[lane.index] = 0;
    }
    interval.step = step;
    return interval;
  }

  clear(): void {
    for (const interval of this.ring) interval.step = NaN;
  }
}

/** A lasting copy, with no room to spare. */
export function keepInterval({ core, lanes }: Problem, interval: Runs): number {
  const lengths = lanes.map((lane) => lane.count(interval) * lane.recordSize);
  const address = core.allocate(lengths.reduce((sum, length) => sum + length, lanes.length * L.RUN_SIZE));
  let free = address + lanes.length * L.RUN_SIZE;
  lanes.forEach((lane, index) => {
    core.heap[address + index * L.RUN_SIZE + L.RUN_COUNT] = lane.count(interval);
    core.heap[address + index * L.RUN_SIZE + L.RUN_RECORDS] = free;
    core.heap.copyWithin(free, lane.record(interval), lane.record(interval) + lengths[index]);
    free += lengths[index];
  });
  return address;
}
