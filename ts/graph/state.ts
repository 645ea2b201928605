// A node's state, and the names by which its variables and the blocks' are picked.
import * as L from "../../wasm/layout";
import type { Pose } from "../geometry/pose";
import type { Vector3 } from "../geometry/vector";
import type { Block } from "./blocks";
import { readQuaternion, readVector, writeQuaternion, writeVector } from "./memory";

export interface State extends Pose {
  velocity: Vector3;
}

/** An error of attitude is a rotation vector in the world frame. */
export type StatePart = "position" | "attitude" | "velocity";
export type Unknown = StatePart | Block;

const firstVariable = (part: StatePart): number =>
  part === "position" ? L.POSITION : part === "attitude" ? L.ATTITUDE : L.VELOCITY;

/** Where one of an unknown's parts lies in a prior or a covariance. */
export const variableOf = (unknown: Unknown, part = 0): number =>
  typeof unknown === "string" ? firstVariable(unknown) + part : L.STATE_SIZE + unknown.slots[part];

export const sizeOf = (unknown: Unknown): number => (typeof unknown === "string" ? 3 : unknown.slots.length);

/** The offset in a node of a variable other than the attitude's. */
export const offsetOf = (variable: number): number =>
  variable < L.STATE_SIZE ? variable : L.VALUES + variable - L.STATE_SIZE;

export function readState(heap: Float64Array, node: number): State {
  return {
    position: readVector(heap, node + L.POSITION),
    orientation: readQuaternion(heap, node + L.ORIENTATION),
    velocity: readVector(heap, node + L.VELOCITY),
  };
}

export function writeState(heap: Float64Array, node: number, { position, orientation, velocity }: State): void {
  writeVector(heap, node + L.POSITION, position);
  writeQuaternion(heap, node + L.ORIENTATION, orientation);
  writeVector(heap, node + L.VELOCITY, velocity);
}
