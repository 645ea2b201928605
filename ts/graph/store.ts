// Where a window keeps what its solves leave behind: checkpoints, rows of the factor, and copies of the nodes. Its
// nodes' noises are here too.
import * as L from "../../wasm/layout";
import { Prior } from "./prior";
import type { Problem } from "./problem";

/**
 * A window that is always solved whole. It has room for the rows of only `run` intervals, with this many slots moving,
 * and a checkpoint where each such run begins. Its nodes bring their own noises.
 */
export interface Batch {
  movingSlots: number;
  run: number;
}

export class Store {
  /** The place in the rings of the oldest node. */
  private head = 0;
  private readonly sizes: { checkpoint: number; former: number; elimination: number };
  private readonly checkpoints: number;
  private readonly formers: number;
  private readonly eliminations: number;
  private readonly noises: number;
  private readonly end: number;

  constructor(
    private readonly problem: Problem,
    private readonly capacity: number,
    private readonly batch?: Batch,
  ) {
    const { core, slotCapacity } = problem;
    const elimination = problem.eliminationSize(batch?.movingSlots ?? slotCapacity);
    const sizes = (this.sizes = { checkpoint: Prior.size(problem), former: L.VALUES + slotCapacity, elimination });
    const checkpoints = sizes.checkpoint * (batch ? Math.ceil(capacity / batch.run) : capacity);
    const formers = sizes.former * capacity;
    const eliminations = elimination * Math.min(capacity, batch?.run ?? Infinity);
    const length = checkpoints + formers + eliminations + (batch ? 0 : problem.noisesSize * capacity);
    this.checkpoints = core.allocate(length);
    this.formers = this.checkpoints + checkpoints;
    this.eliminations = this.formers + formers;
    this.noises = this.eliminations + eliminations;
    this.end = this.checkpoints + length;
  }

  /** Gives the node at `index`, of `count`, its addresses. */
  place(node: number, index: number, count: number): void {
    const { sizes, batch } = this;
    const { heap } = this.problem.core;
    const place = (this.head + index) % this.capacity;
    const run = batch?.run ?? 1;
    const hasCheckpoint = !batch || (index % run === 0 && (index === 0 || index < count - 1));
    heap[node + L.CHECKPOINT] = hasCheckpoint ? this.checkpoints + (place / run) * sizes.checkpoint : 0;
    heap[node + L.FORMER] = this.formers + place * sizes.former;
    heap[node + L.ELIMINATION] = this.eliminations + (batch ? place % run : place) * sizes.elimination;
    if (!batch) heap[node + L.NOISES] = this.noises + place * this.problem.noisesSize;
  }

  dropOldest(): void {
    this.head = (this.head + 1) % this.capacity;
  }

  copyFrom(other: Store): void {
    this.problem.core.heap.copyWithin(this.checkpoints, other.checkpoints, other.end);
    this.head = other.head;
  }
}
