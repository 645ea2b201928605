// The covariance of one node's state and blocks, in the core's memory.
import * as L from "../../wasm/layout";
import type { Vector3Like } from "../geometry/vector";
import type { Core } from "./core";
import type { Combination } from "./prior";
import { sizeOf, type Unknown, variableOf } from "./state";

export class Covariance {
  constructor(
    private readonly core: Core,
    private readonly address: number,
    private readonly stride: number,
  ) {}

  entry(a: Unknown, aPart: number, b: Unknown, bPart: number): number {
    return this.core.heap[this.address + variableOf(a, aPart) * this.stride + variableOf(b, bPart)];
  }

  varianceOf(unknown: Unknown, part: number): number {
    return this.entry(unknown, part, unknown, part);
  }

  /** Summed over the unknown's parts. */
  variance(unknown: Unknown): number {
    let sum = 0;
    for (let part = 0, size = sizeOf(unknown); part < size; part++) sum += this.varianceOf(unknown, part);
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

  /** Writes that of some unknowns of three parts each, in their order, into the top left of a square. */
  gather(unknowns: readonly Unknown[], out: Float64Array, side: number): void {
    const { heap } = this.core;
    const variables: number[] = [];
    for (const unknown of unknowns) for (let part = 0; part < 3; part++) variables.push(variableOf(unknown, part));
    for (let i = 0; i < variables.length; i++) {
      const row = this.address + variables[i] * this.stride;
      for (let j = 0; j < variables.length; j++) out[i * side + j] = heap[row + variables[j]];
    }
  }

  /** False if a variance is negative or not finite. */
  isSound(variables: number): boolean {
    let total = 0;
    for (let i = 0; i < variables; i++) total += Math.sqrt(this.core.heap[this.address + i * (this.stride + 1)]);
    return Number.isFinite(total);
  }

  copyFrom(other: Covariance, variables: number): void {
    const { heap } = this.core;
    for (let i = 0, row = other.address; i < variables; i++, row += other.stride) {
      heap.copyWithin(this.address + i * this.stride, row, row + variables);
    }
  }

  /** Carries it forward at constant velocity, adding these variances for each second. */
  coast(variables: number, seconds: number, growth: { velocity: number; attitude: number }): void {
    const { heap } = this.core;
    const { address, stride } = this;
    for (let axis = 0; axis < 3; axis++) {
      const [p, v] = [L.POSITION + axis, L.VELOCITY + axis];
      heap[address + v * (stride + 1)] += growth.velocity * seconds;
      heap[address + (L.ATTITUDE + axis) * (stride + 1)] += growth.attitude * seconds;
      for (let i = 0; i < variables; i++) heap[address + p * stride + i] += seconds * heap[address + v * stride + i];
      for (let i = 0; i < variables; i++) heap[address + i * stride + p] += seconds * heap[address + i * stride + v];
    }
  }
}
