// Edits to a window's prior. An index counts through the oldest state's block, and then the border.
import * as L from "../../wasm/layout";
import { dot, type Vector3 } from "../geometry/vector";
import { readVector, writeVector } from "./memory";
import type { Window } from "./window";

const sizeOf = (window: Window): number => L.BLOCK + window.problem.borderWidth;
const entry = (window: Window, row: number, column: number): number =>
  window.address + L.PRIOR_MATRIX + row * sizeOf(window) + column;

/** Centres the prior on the oldest state as it stands, with one sigma for each of its 15 values and nothing else. */
export function resetPrior(window: Window, sigmas: readonly number[]): void {
  const { heap } = window.core;
  heap.fill(0, entry(window, 0, 0), entry(window, sizeOf(window), 0));
  heap.copyWithin(window.address + L.PRIOR_STATE, window.state(0), window.state(1));
  const calibration = window.address + L.CALIBRATION;
  heap.copyWithin(window.address + L.PRIOR_CALIBRATION, calibration, calibration + L.MAX_BORDER);
  sigmas.forEach((sigma, i) => (heap[entry(window, i, i)] = 1 / sigma ** 2));
}

/** Adds a share of the belief that the calibration is zero, given by its information matrix. */
export function pullCalibration(window: Window, information: Float64Array, share: number): void {
  const { heap } = window.core;
  const count = window.problem.shape.calibrations;
  const last = sizeOf(window) - 1;
  const centre = window.address + L.PRIOR_CALIBRATION;
  for (let i = 0; i < count; i++) {
    const row = entry(window, L.BLOCK + i, L.BLOCK);
    let gradient = 0;
    for (let j = 0; j < count; j++) {
      heap[row + j] += share * information[i * count + j];
      gradient += share * information[i * count + j] * heap[centre + j];
    }
    heap[entry(window, L.BLOCK + i, last)] += gradient;
    heap[entry(window, last, L.BLOCK + i)] += gradient;
    heap[entry(window, last, last)] += gradient * heap[centre + i];
  }
}

/** Lets one value take a random step of this variance. */
export function loosenPrior(window: Window, index: number, variance: number): void {
  window.core.functions.loosenPrior(window.core.handle, window.address, index, variance);
}

/** Lets several values take one and the same random step. */
export function loosenTogether(window: Window, indices: readonly number[], variance: number): void {
  const { heap } = window.core;
  const coupling = Array.from({ length: sizeOf(window) }, (_, row) =>
    indices.reduce((sum, column) => sum + heap[entry(window, row, column)], 0),
  );
  const gain = variance / (1 + variance * indices.reduce((sum, index) => sum + coupling[index], 0));
  coupling.forEach((a, row) => coupling.forEach((b, column) => (heap[entry(window, row, column)] -= gain * a * b)));
}

/** Adds the belief that one of the oldest state's vectors, but not its attitude, measures `value` along a unit axis. */
export function believe(window: Window, index: number, axis: Vector3, value: number, sigma: number): void {
  const { heap } = window.core;
  const last = sizeOf(window) - 1;
  const row = [...axis, dot(axis, readVector(heap, window.address + L.PRIOR_STATE + index)) - value];
  const places = [index, index + 1, index + 2, last];
  places.forEach((a, i) => places.forEach((b, j) => (heap[entry(window, a, b)] += (row[i] * row[j]) / sigma ** 2)));
}

/** Carries the three errors at `index` through a rotation or a reflection. */
export function turnPrior(window: Window, index: number, turn: (vector: Vector3) => Vector3): void {
  const { heap } = window.core;
  const size = sizeOf(window);
  for (let i = 0; i < size; i++) {
    const at = entry(window, i, index);
    writeVector(heap, at, turn(readVector(heap, at)));
  }
  for (let i = 0; i < size; i++) {
    const at = entry(window, index, i);
    [heap[at], heap[at + size], heap[at + 2 * size]] = turn([heap[at], heap[at + size], heap[at + 2 * size]]);
  }
}
