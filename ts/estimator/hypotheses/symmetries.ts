// Turns a window, with its prior, into one that the ranges can hardly tell from it.
import * as L from "../../../wasm/layout";
import { readQuaternion, readVector, writeQuaternion, writeVector } from "../../core/memory";
import { turnPrior } from "../../core/prior";
import type { Window } from "../../core/window";
import { fromYaw, multiply, rotate } from "../../geometry/quaternion";
import { add, subtract, type Vector3 } from "../../geometry/vector";
import type { Plane } from "./plane";

function statesAndPrior(window: Window): number[] {
  return [window.address + L.PRIOR_STATE, ...Array.from({ length: window.count }, (_, index) => window.state(index))];
}

/** Reflects the path of the point `pivot` on the body. Attitude keeps its hand, so it stays. */
export function mirror(window: Window, plane: Plane, pivot: Vector3): void {
  const { heap } = window.core;
  for (const state of statesAndPrior(window)) {
    const arm = rotate(readQuaternion(heap, state + L.ORIENTATION), pivot);
    writeVector(
      heap,
      state + L.POSITION,
      subtract(plane.reflectPoint(add(readVector(heap, state + L.POSITION), arm)), arm),
    );
    writeVector(heap, state + L.VELOCITY, plane.reflectVector(readVector(heap, state + L.VELOCITY)));
  }
  for (const index of [L.POSITION, L.VELOCITY]) turnPrior(window, index, (error) => plane.reflectVector(error));
}

/** Turns every attitude about the vertical through the point `pivot` on the body, whose path stays. */
export function turnHeading(window: Window, yaw: number, pivot: Vector3): void {
  const { heap } = window.core;
  const turn = fromYaw(yaw);
  for (const state of statesAndPrior(window)) {
    const before = readQuaternion(heap, state + L.ORIENTATION);
    const after = multiply(turn, before);
    const shift = subtract(rotate(before, pivot), rotate(after, pivot));
    writeQuaternion(heap, state + L.ORIENTATION, after);
    writeVector(heap, state + L.POSITION, add(readVector(heap, state + L.POSITION), shift));
  }
  for (const index of [L.POSITION, L.VELOCITY, L.ATTITUDE]) turnPrior(window, index, (error) => rotate(turn, error));
}
