// The covariance of one node's state and blocks, in the core's memory.
import { ATTITUDE, POSITION, STATE_SIZE } from "../../wasm/layout";
import type { Vector3Like } from "../geometry/vector";
import type { Block } from "./blocks";
import type { Core } from "./core";
import type { Combination } from "./prior";
import { sizeOf, type Unknown, variableOf } from "./state";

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

  /** Writes that of the position and then of the attitude with a block of one part, times a factor. */
  poseWith({ slots }: Block, factor: number, out: number[]): void {
    const { heap } = this.core;
    const row = this.address + (STATE_SIZE + slots[0]) * this.stride;
    for (let axis = 0; axis < 3; axis++) {
      out[axis] = factor * heap[row + POSITION + axis];
      out[3 + axis] = factor * heap[row + ATTITUDE + axis];
    }
  }

  /** Writes that of some unknowns of three parts each, in their order, into the top left of a square. */
  gather(unknowns: readonly Unknown[], out: Float64Array, side: number): void {
    const { heap } = this.core;
    for (let j = 0; j < unknowns.length; j++) {
      // The parts of an unknown lie side by side.
      const corner = this.address + variableOf(unknowns[j]);
      for (let i = 0, at = 3 * j; i < unknowns.length; i++) {
        for (let part = 0, from = corner + variableOf(unknowns[i]) * this.stride; part < 3; part++) {
          out[at] = heap[from];
          out[at + 1] = heap[from + 1];
          out[at + 2] = heap[from + 2];
          at += side;
          from += this.stride;
        }
      }
    }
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
