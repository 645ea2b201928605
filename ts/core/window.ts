import * as L from "../../wasm/layout";
import type { Quaternion } from "../geometry/quaternion";
import type { Vector3 } from "../geometry/vector";
import type { Block } from "./blocks";
import type { Core } from "./core";
import { Covariance } from "./covariance";
import type { Lane, Runs } from "./lane";
import { readQuaternion, readVector } from "./memory";
import { Prior } from "./prior";
import type { Problem } from "./problem";
import { readState, type State, writeState } from "./state";

const OUTCOMES = ["converged", "unfinished", "not positive definite", "not finite"] as const;
export type Outcome = (typeof OUTCOMES)[number];
export const isUsable = (outcome: Outcome): boolean => outcome === "converged" || outcome === "unfinished";

/** A chain of nodes and the prior on the oldest, whose index is 0. Its memory is one piece, so a copy of it is another. */
export class Window {
  readonly core: Core;
  readonly prior: Prior;
  /** Of the newest node. */
  readonly covariance: Covariance;
  count = 0;
  /** As of the last solve, with what the marginalised nodes left. */
  cost = 0;
  private readonly address: number;
  private readonly nodes: number;
  private readonly nodeSize: number;

  constructor(
    readonly problem: Problem,
    capacity: number,
    movingSlots?: number,
  ) {
    const core = (this.core = problem.core);
    const [priorSize, side] = [Prior.size(problem), L.STATE_SIZE + problem.slotCapacity + 1];
    problem.reserve(capacity, movingSlots);
    this.nodeSize = problem.nodeSize;
    this.address = core.allocate(priorSize + side ** 2 + capacity * this.nodeSize);
    this.prior = new Prior(problem, this.address);
    this.covariance = new Covariance(core, this.address + priorSize, side);
    this.nodes = this.address + priorSize + side ** 2;
  }

  /** An address, for ts/core/ alone. */
  node(index: number): number {
    return this.nodes + index * this.nodeSize;
  }

  get last(): number {
    return this.count - 1;
  }

  state(index: number): State {
    return readState(this.core.heap, this.node(index));
  }

  setState(index: number, state: State): void {
    writeState(this.core.heap, this.node(index), state);
  }

  position(index: number): Vector3 {
    return readVector(this.core.heap, this.node(index) + L.POSITION);
  }

  velocity(index: number): Vector3 {
    return readVector(this.core.heap, this.node(index) + L.VELOCITY);
  }

  orientation(index: number): Quaternion {
    return readQuaternion(this.core.heap, this.node(index) + L.ORIENTATION);
  }

  /** The interval that ends at a node. */
  interval(index: number): Runs {
    return { address: this.core.heap[this.node(index) + L.INTERVAL] };
  }

  /** Zero for no block. */
  value(block: Block | undefined, index = this.last, part = 0): number {
    return block ? this.core.heap[this.node(index) + L.VALUES + block.slots[part]] : 0;
  }

  vector(block: Block | undefined, index = this.last): Vector3 {
    return [this.value(block, index, 0), this.value(block, index, 1), this.value(block, index, 2)];
  }

  /** Empties it but for one node, whose blocks are zero. */
  begin(state: State): void {
    this.core.heap.fill(0, this.address, this.node(1));
    this.count = 1;
    this.setState(0, state);
  }

  /** Adds a node that has the newest one's state, and its blocks as their processes foresee. */
  append(interval: Runs): void {
    const { heap } = this.core;
    const node = this.node(this.count++);
    heap.copyWithin(node, node - this.nodeSize, node);
    heap[node + L.INTERVAL] = interval.address;
    for (const block of this.problem.blocks.active) {
      const { process } = block.spec;
      this.setProcess(
        this.last,
        block,
        1,
        process.kind === "constant" ? 0 : process.density ** 2 * this.problem.stepSeconds,
      );
    }
  }

  /** How a block comes to the node at `index`: it keeps this share of its value, and gains noise of this variance. */
  setProcess(index: number, { slots }: Block, retention: number, variance: number): void {
    const { heap } = this.core;
    const processes = this.node(index) + L.VALUES + this.problem.slotCapacity;
    for (const slot of slots) {
      heap[processes + slot * L.PROCESS_SIZE + L.RETENTION] = retention;
      heap[processes + slot * L.PROCESS_SIZE + L.VARIANCE] = variance;
    }
  }

  /** Centres the prior on the oldest node as it stands, knowing nothing. Each block is as it is at the next node. */
  clearPrior(): void {
    const { heap } = this.core;
    if (this.count > 1) {
      heap.copyWithin(this.node(0) + L.VALUES, this.node(1) + L.VALUES, this.node(2));
      for (const block of this.problem.blocks.active) this.setProcess(1, block, 1, 0);
    }
    this.prior.clear(this.node(0));
  }

  copyFrom(other: Window): void {
    this.core.heap.copyWithin(this.address, other.address, other.node(other.count));
    [this.count, this.cost] = [other.count, other.cost];
  }

  /** Overwrites the nodes from `index` on with some of another window's. */
  copyNodes(index: number, other: Window, first: number, end: number): void {
    this.core.heap.copyWithin(this.node(index), other.node(first), other.node(end));
  }

  solve(maxIterations: number, tolerance: number): Outcome {
    const { functions, handle, heap } = this.core;
    const outcome = OUTCOMES[functions.solve(handle, this.address, this.nodes, this.count, maxIterations, tolerance)];
    this.cost = heap[L.COST];
    return outcome;
  }

  /** Folds the oldest node into the prior. If that fails, it returns false and changes nothing. */
  marginalizeOldest(): boolean {
    if (!this.core.functions.marginalize(this.core.handle, this.address, this.nodes)) return false;
    this.dropOldest();
    return true;
  }

  dropOldest(): void {
    this.core.heap.copyWithin(this.nodes, this.node(1), this.node(this.count--));
  }

  private get variables(): number {
    return L.STATE_SIZE + this.problem.blocks.slotCount;
  }

  /** That of the node in hand, in the workspace. */
  private get covarianceInHand(): Covariance {
    const width = L.PADDED_STATE + this.problem.frontSize;
    return new Covariance(this.core, this.core.heap[L.COVARIANCE] + L.PADDED_STATE * (width + 1), width);
  }

  /** Straight after its solve: brings `covariance` up to date. False if that is not sound. */
  invert(): boolean {
    this.core.functions.invertNewest(this.core.handle);
    this.covariance.copyFrom(this.covarianceInHand, this.variables);
    return this.covariance.isSound(this.variables);
  }

  /** Until the next solve, `covariance` is a simple bound on the true one. */
  coastCovariance(growth: { velocity: number; attitude: number }): void {
    this.covariance.coast(this.variables, this.problem.stepSeconds, growth);
  }

  /**
   * Straight after `invert`: visits the nodes from the newest back to `first`, each with its covariance. During a visit
   * `leverage` may be asked of the interval that ends at that node.
   */
  walkBack(first: number, visit: (index: number, covariance: Covariance) => void): void {
    const { functions, handle } = this.core;
    const covariance = this.covarianceInHand;
    for (let index = this.last; index >= first; index--) {
      if (index > 0) functions.invertInterval(handle, this.node(index));
      visit(index, covariance);
      if (index > first) functions.stepBack(handle, this.node(index));
    }
  }

  /** Evaluates some records of the interval that ends at a node, for the lane's `residual`. With `full`, for `leverage`. */
  measure(lane: Lane, index: number, record: number, count = 1, full = false): void {
    const { functions, handle } = this.core;
    functions.measure(handle, this.node(index - 1), this.node(index), lane.address, record, count, full);
  }

  /** The estimate's variance along some of the rows just measured, which belong to `record`. */
  leverage(lane: Lane, record: number, firstRow: number, rows: number): number {
    return this.core.functions.leverage(this.core.handle, lane.address, record, firstRow, rows);
  }
}
