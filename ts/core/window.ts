import * as L from "../../wasm/layout";
import type { Quaternion } from "../geometry/quaternion";
import type { Vector3 } from "../geometry/vector";
import type { Core } from "./core";
import { readQuaternion, readVector } from "./memory";
import { displacementOf, type Problem } from "./problem";

const OUTCOMES = ["converged", "unfinished", "not positive definite", "not finite"] as const;
export type Outcome = (typeof OUTCOMES)[number];
export const isUsable = (outcome: Outcome): boolean => outcome === "converged" || outcome === "unfinished";

/** A chain of states with its calibration and prior, in the core's memory. Index 0 is the oldest state. */
export class Window {
  readonly address: number;
  readonly core: Core;

  constructor(
    readonly problem: Problem,
    capacity: number,
  ) {
    this.core = problem.core;
    problem.reserve(capacity);
    this.address = this.core.allocate(L.STATES + capacity * L.STATE_SIZE);
  }

  get count(): number {
    return this.core.heap[this.address + L.STATE_COUNT];
  }

  set count(count: number) {
    this.core.heap[this.address + L.STATE_COUNT] = count;
  }

  get cost(): number {
    return this.core.heap[this.address + L.WINDOW_COST];
  }

  state(index: number): number {
    return this.address + L.STATES + index * L.STATE_SIZE;
  }

  get newest(): number {
    return this.state(this.count - 1);
  }

  position(index: number): Vector3 {
    return readVector(this.core.heap, this.state(index) + L.POSITION);
  }

  orientation(index: number): Quaternion {
    return readQuaternion(this.core.heap, this.state(index) + L.ORIENTATION);
  }

  /** The interval that ends at a state. */
  interval(index: number): number {
    return this.core.heap[this.state(index) + L.INTERVAL];
  }

  calibration(slot: number): number {
    return slot === L.NO_SLOT ? 0 : this.core.heap[this.address + L.CALIBRATION + slot];
  }

  /** Empties it, prior and all, but for one state of zeros. */
  clear(): void {
    this.core.heap.fill(0, this.address, this.state(1));
    this.count = 1;
  }

  copyFrom(other: Window): void {
    this.core.heap.copyWithin(this.address, other.address, other.state(other.count));
  }

  append(interval: number): void {
    this.core.functions.appendState(this.core.handle, this.address, interval);
  }

  solve(maxIterations: number, tolerance: number): Outcome {
    return OUTCOMES[this.core.functions.solve(this.core.handle, this.address, maxIterations, tolerance)];
  }

  marginalizeOldest(): boolean {
    return Boolean(this.core.functions.marginalizeOldest(this.core.handle, this.address));
  }

  dropOldest(): void {
    this.core.functions.dropOldest(this.core.handle, this.address);
  }

  /** Straight after this window's solve: puts the covariance of the newest `depth` states in the shared panels. */
  invert(depth: number): void {
    this.core.functions.covariance(this.core.handle, this.address, depth);
  }

  /** After `invert`: 15 by 15, in the core's order. */
  readCovariance(index: number, out: Float64Array): void {
    const { heap } = this.core;
    const { width } = this.problem;
    for (let i = 0, row = this.problem.panel(index); i < L.TANGENT_SIZE; i++, row += width) {
      for (let j = 0; j < L.TANGENT_SIZE; j++) out[i * L.TANGENT_SIZE + j] = heap[row + j];
    }
  }

  /** After `invert`. */
  calibrationVariance(slot: number): number {
    return this.core.heap[this.problem.panel(this.count) + slot * this.problem.width + L.BORDER + slot];
  }

  /** Stores the excess of some ranges of the interval that ends at a state, and with `rows` writes their rows. */
  measureRanges(index: number, first: number, count: number, rows = false): void {
    const { functions, handle, heap } = this.core;
    const to = this.state(index);
    const ranges = heap[this.interval(index) + L.RANGES] + first * L.RANGE_SIZE;
    functions.rangeFactors(handle, to - L.STATE_SIZE, to, ranges, count, this.address + L.CALIBRATION, rows);
  }

  /** Stores the residual of one odometry over the interval that ends at a state, and with `rows` writes its rows. */
  measureDisplacement(index: number, source: number, rows = false): void {
    const to = this.state(index);
    const displacement = displacementOf(this.interval(index), source);
    const calibration = this.address + L.CALIBRATION;
    const { functions, handle } = this.core;
    const slots = this.problem.source(source);
    functions.displacementFactor(handle, to - L.STATE_SIZE, to, displacement, slots, calibration, rows);
  }

  /** Writes the rows of the IMU factor, or of the motion factor that stands in for it. */
  measureMotion(index: number): void {
    const { functions, handle, heap } = this.core;
    const to = this.state(index);
    const interval = this.interval(index);
    if (heap[interval + L.HAS_IMU]) functions.imuFactor(handle, to - L.STATE_SIZE, to, interval, true);
    else functions.motionFactor(handle, to - L.STATE_SIZE, to, true);
  }

  /** After `invert` and a `measure` with rows: what those rows' squared residuals are expected to sum to. */
  redundancy(index: number, firstRow: number, rows: number): number {
    return rows - this.core.functions.leverage(this.core.handle, this.address, index, firstRow, rows);
  }

  /** After a `measure` with rows. */
  squaredResiduals(firstRow: number, rows: number): number {
    let sum = 0;
    for (let row = firstRow; row < firstRow + rows; row++) {
      sum += this.core.heap[L.ROWS + row * L.ROW + this.problem.width - 1] ** 2;
    }
    return sum;
  }
}
