// What a walk back through a window saw of each noise and each block's process. wasm/layout.ts says what each sum is.
import * as L from "../../wasm/layout";
import type { Block } from "./blocks";
import type { NoiseId } from "./lane";
import type { Problem } from "./problem";

export interface Sums {
  squares: number;
  redundancy: number;
  residuals: number;
  inTailBelow: number;
  inTailAbove: number;
}

/** It lies in the workspace, and so lasts until the next walk. */
export class Statistics {
  constructor(private readonly problem: Problem) {}

  clear(): void {
    const { core, noiseCount, slotCapacity } = this.problem;
    const first = core.heap[L.STATISTICS] | 0;
    core.heap.fill(0, first, first + (noiseCount + slotCapacity) * L.STATISTICS_SIZE);
  }

  ofNoise({ index }: NoiseId): Sums {
    const { heap } = this.problem.core;
    const at = (heap[L.STATISTICS] | 0) + index * L.STATISTICS_SIZE;
    return {
      squares: heap[at + L.SQUARES],
      redundancy: heap[at + L.REDUNDANCY],
      residuals: heap[at + L.RESIDUALS],
      inTailBelow: heap[at + L.IN_TAIL_BELOW],
      inTailAbove: heap[at + L.IN_TAIL_ABOVE],
    };
  }

  /** One for each of its parts. */
  ofProcess({ slots }: Block): Sums[] {
    return slots.map((slot) => this.ofNoise({ index: this.problem.noiseCount + slot }));
  }
}
