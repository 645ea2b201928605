// What a window knows of its oldest node from before: a quadratic about a centre. wasm/solver/prior.ts has its form.
import * as L from "../../wasm/layout";
import type { Vector3, Vector3Like } from "../geometry/vector";
import { readVector, writeVector } from "./memory";
import type { Problem } from "./problem";
import { offsetOf, readState, type State, type StatePart, type Unknown, variableOf, writeState } from "./state";

/** A sum of parts of unknowns, each with its coefficient. */
export type Combination = readonly (readonly [unknown: Unknown, part: number, coefficient: number])[];

export const along = (unknown: Unknown, axis: Vector3Like): Combination =>
  Array.from(axis, (coefficient, part) => [unknown, part, coefficient] as const);

export class Prior {
  private readonly matrix: number;
  private readonly side: number;

  constructor(
    private readonly problem: Problem,
    private readonly address: number,
  ) {
    this.matrix = address + L.VALUES + problem.slotCapacity;
    this.side = L.STATE_SIZE + problem.slotCapacity + 1;
  }

  static size({ slotCapacity }: Problem): number {
    return L.VALUES + slotCapacity + (L.STATE_SIZE + slotCapacity + 1) ** 2;
  }

  get centre(): State {
    return readState(this.problem.core.heap, this.address);
  }

  set centre(state: State) {
    writeState(this.problem.core.heap, this.address, state);
  }

  /** Centres it on a node, knowing nothing. */
  clear(node: number): void {
    const { heap } = this.problem.core;
    heap.copyWithin(this.address, node, node + this.matrix - this.address);
    heap[this.address + L.PAST_VOLUME] = 0;
    heap.fill(0, this.matrix, this.matrix + this.side ** 2);
  }

  /** For an unknown that it knows nothing of: it lies at the centre, with these sigmas. They count in the evidence. */
  hold(unknown: Unknown, sigmas: readonly number[]): void {
    sigmas.forEach((sigma, part) => {
      this.add(variableOf(unknown, part), variableOf(unknown, part), 1 / sigma ** 2);
      this.problem.core.heap[this.address + L.PAST_VOLUME] += Math.log(sigma);
    });
  }

  /** The same, about a mean. It cannot be the attitude's. */
  holdAt(unknown: Unknown, means: readonly number[], sigmas: readonly number[]): void {
    means.forEach((mean, part) => (this.problem.core.heap[this.address + offsetOf(variableOf(unknown, part))] = mean));
    this.hold(unknown, sigmas);
  }

  /** Adds the belief that a combination, which has no attitude in it, measures `value`. */
  believe(combination: Combination, value: number, information: number): void {
    const { heap } = this.problem.core;
    const row = combination.map(([unknown, part, coefficient]) => [variableOf(unknown, part), coefficient]);
    const atCentre = row.reduce((sum, [at, coefficient]) => sum + coefficient * heap[this.address + offsetOf(at)], 0);
    row.push([this.side - 1, atCentre - value]);
    for (const [i, a] of row) for (const [j, b] of row) this.add(i, j, information * a * b);
  }

  /** Carries the errors of a part of the state through a rotation or a reflection. */
  turn(part: StatePart, turn: (vector: Vector3) => Vector3): void {
    const { heap } = this.problem.core;
    const { matrix, side } = this;
    this.mirrorUpper();
    for (let i = 0; i < side; i++) {
      const at = matrix + i * side + variableOf(part);
      writeVector(heap, at, turn(readVector(heap, at)));
    }
    for (let i = 0; i < side; i++) {
      const at = matrix + variableOf(part) * side + i;
      [heap[at], heap[at + side], heap[at + 2 * side]] = turn([heap[at], heap[at + side], heap[at + 2 * side]]);
    }
  }

  private mirrorUpper(): void {
    const { heap } = this.problem.core;
    const { matrix, side } = this;
    for (let i = 0; i < side; i++)
      for (let j = 0; j < i; j++) heap[matrix + i * side + j] = heap[matrix + j * side + i];
  }

  private add(row: number, column: number, value: number): void {
    this.problem.core.heap[this.matrix + row * this.side + column] += value;
  }
}
