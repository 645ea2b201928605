// Vectors and quaternions in and out of the core's memory.
import type { Quaternion } from "../geometry/quaternion";
import type { Vector3, Vector3Like } from "../geometry/vector";

export const readVector = (heap: Float64Array, at: number): Vector3 => [heap[at], heap[at + 1], heap[at + 2]];

export function writeVector(heap: Float64Array, at: number, vector: Vector3Like): void {
  heap[at] = vector[0];
  heap[at + 1] = vector[1];
  heap[at + 2] = vector[2];
}

export function readQuaternion(heap: Float64Array, at: number): Quaternion {
  return { w: heap[at], x: heap[at + 1], y: heap[at + 2], z: heap[at + 3] };
}

export function writeQuaternion(heap: Float64Array, at: number, q: Quaternion): void {
  heap[at] = q.w;
  heap[at + 1] = q.x;
  heap[at + 2] = q.y;
  heap[at + 3] = q.z;
}
