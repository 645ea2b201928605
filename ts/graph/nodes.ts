// A row of nodes in the core's memory, of which index 0 is the oldest: their states, blocks, processes and noises.
import * as L from "../../wasm/layout";
import { angleBetween, type Quaternion } from "../geometry/quaternion";
import { distance, type Vector3 } from "../geometry/vector";
import type { Block } from "./blocks";
import type { Core } from "./core";
import type { Lane, NoiseId, Runs } from "./lane";
import { readQuaternion, readVector } from "./memory";
import type { Problem } from "./problem";
import { readState, type State, writeState } from "./state";

/** wasm/layout.ts has the density that these give. */
export interface Density {
  weight: number;
  tailBelow: number;
  tailAbove: number;
  normalizer: number;
  exponent: number;
}

export class Nodes {
  readonly core: Core;
  count = 0;
  protected readonly first: number;
  protected readonly nodeSize: number;
  /** Where they begin in a node. */
  private readonly processes: number;

  constructor(
    readonly problem: Problem,
    readonly capacity: number,
  ) {
    this.core = problem.core;
    this.nodeSize = problem.nodeSize;
    this.processes = L.VALUES + problem.slotCapacity;
    this.first = this.core.allocate(capacity * this.nodeSize);
  }

  /** An address, for ts/graph/ alone. */
  node(index: number): number {
    return this.first + index * this.nodeSize;
  }

  /** The same for a node's noises. */
  noises(index: number): number {
    return this.core.heap[this.node(index) + L.NOISES] | 0;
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

  /** Over the interval that ends at a node: m and rad. */
  motionTo(index: number): { travel: number; turn: number } {
    const travel = distance(this.position(index - 1), this.position(index));
    return { travel, turn: angleBetween(this.orientation(index - 1), this.orientation(index)) };
  }

  /** The interval that ends at a node. */
  interval(index: number): Runs {
    return { address: this.core.heap[this.node(index) + L.INTERVAL] | 0 };
  }

  isStill(index: number): boolean {
    return this.core.heap[this.node(index) + L.IS_STILL] !== 0;
  }

  /** Whether the motion up to a node cannot be told from rest. */
  setStill(index: number, isStill: boolean): void {
    this.core.heap[this.node(index) + L.IS_STILL] = Number(isStill);
  }

  /** Zero for no block. For one that is out of the border, what is remembered of it. */
  value(block: Block | undefined, index = this.last, part = 0): number {
    if (!block) return 0;
    if (block.slots.length === 0) return block.memory?.means[part] ?? 0;
    return this.core.heap[this.node(index) + L.VALUES + block.slots[part]];
  }

  setValue(block: Block, index: number, part: number, value: number): void {
    this.core.heap[this.node(index) + L.VALUES + block.slots[part]] = value;
  }

  vector(block: Block | undefined, index = this.last): Vector3 {
    return [this.value(block, index, 0), this.value(block, index, 1), this.value(block, index, 2)];
  }

  /** The share of its value that a block keeps on the way to a node. None where it starts afresh. */
  retention(block: Block, index: number): number {
    return this.core.heap[this.processOf(index, block.slots[0]) + L.RETENTION];
  }

  /** Whether a block's value may change on the way to a node. */
  moves(block: Block, index: number): boolean {
    const process = this.processOf(index, block.slots[0]);
    return this.core.heap[process + L.VARIANCE] !== 0 || this.core.heap[process + L.RETENTION] !== 1;
  }

  /** How one part of a block comes to the node at `index`: it keeps a share of its value, and gains drift and noise. */
  setProcess(block: Block, index: number, part: number, retention: number, drift: number, variance: number): void {
    const { heap } = this.core;
    const process = this.processOf(index, block.slots[part]);
    heap[process + L.RETENTION] = retention;
    heap[process + L.DRIFT] = drift;
    heap[process + L.VARIANCE] = variance;
  }

  setNoise({ index: noise }: NoiseId, index: number, density: Density): void {
    const { heap } = this.core;
    const at = this.noises(index) + noise * L.NOISE_SIZE;
    heap[at + L.WEIGHT] = density.weight;
    heap[at + L.TAIL_BELOW] = density.tailBelow;
    heap[at + L.TAIL_ABOVE] = density.tailAbove;
    heap[at + L.EXPONENT] = density.exponent;
    heap[at + L.NORMALIZER] = density.normalizer;
  }

  /** Evaluates some records of the interval that ends at a node, for the lane's `residual`. */
  measure(lane: Lane, index: number, record: number, count = 1, withJacobian = false): void {
    const { functions, handle } = this.core;
    functions.measure(handle, this.node(index - 1), this.node(index), lane.address, record, count, withJacobian);
  }

  private processOf(index: number, slot: number): number {
    return this.node(index) + this.processes + slot * L.PROCESS_SIZE;
  }
}
