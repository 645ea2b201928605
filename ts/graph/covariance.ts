// The covariance of one node's state and blocks, in the core's memory.
import { POSE_COVARIANCE } from "../../wasm/integrity/pose";
import { NO_SLOT } from "../../wasm/layout";
import type { Vector3Like } from "../geometry/vector";
import type { Block } from "./blocks";
import type { Core } from "./core";
import type { Combination } from "./prior";
import { sizeOf, type Unknown, variableOf } from "./state";

export { POSE_SIDE } from "../../wasm/integrity/pose";

export class Covariance {
  constructor(
    private readonly core: Core,
    /** For ts/graph/ alone. */
    readonly address: number,
    readonly stride: number,
  ) {}

  entry(a: Unknown, aPart: number, b: Unknown, bPart: number): number {
    return this.core.heap[this.address + variableOf(a, aPart) * this.stride + variableOf(b, bPart)];
  }

  varianceOf(unknown: Unknown, part: number): number {
    return this.entry(unknown, part, unknown, part);
  }

  /** Summed over the unknown's parts. */
  variance(unknown: Unknown): number {
    const { heap } = this.core;
    let at = this.address + variableOf(unknown) * (this.stride + 1);
    let sum = 0;
    for (let left = sizeOf(unknown); left > 0; left--, at += this.stride + 1) sum += heap[at];
    return sum;
  }

  varianceAlong(unknown: Unknown, direction: Vector3Like): number {
    let sum = 0;
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) sum += direction[i] * direction[j] * this.entry(unknown, i, unknown, j);
    }
    return sum;
  }

  varianceOfSum(combination: Combination): number {
    let sum = 0;
    for (const [a, i, x] of combination) for (const [b, j, y] of combination) sum += x * y * this.entry(a, i, b, j);
    return sum;
  }

  /** Begins a published covariance, in the workspace. With no biases, their entries are zero. */
  gatherPose(gyroBias?: Block, accelBias?: Block): void {
    const { functions, handle } = this.core;
    functions.gatherPose(
      handle,
      this.address,
      this.stride,
      gyroBias?.slots[0] ?? NO_SLOT,
      accelBias?.slots[0] ?? NO_SLOT,
    );
  }

  /** Adds to that what the pose would be off by, if a block of one part has a greater variance than it has here. */
  addExcess({ slots }: Block, variance: number): void {
    this.core.functions.addExcess(this.core.handle, this.address, this.stride, slots[0], variance);
  }

  readPose(out: Float64Array): void {
    out.set(this.core.heap.subarray(POSE_COVARIANCE, POSE_COVARIANCE + out.length));
  }

  /** Becomes that of the node in hand. False if a variance is negative or not finite. */
  takeInHand(): boolean {
    return Boolean(this.core.functions.copyCovariance(this.core.handle, this.address, this.stride));
  }

  /** From one of the same shape. */
  copyFrom(other: Covariance): void {
    this.core.heap.copyWithin(this.address, other.address, other.address + this.stride ** 2);
  }

  /** Carries it forward at constant velocity, adding these variances for each second. */
  coast(seconds: number, { velocity, attitude }: { velocity: number; attitude: number }): void {
    this.core.functions.coastCovariance(this.core.handle, this.address, this.stride, seconds, velocity, attitude);
  }
}
