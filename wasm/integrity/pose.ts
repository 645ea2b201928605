// The covariance that is published, 15 by 15: position, attitude, velocity and the IMU's two biases.
import { ATTITUDE, NO_SLOT, POSITION, STATE_SIZE, VELOCITY } from "../layout";
import { Heap } from "../platform";
import { BY_BLOCK, STATE_PRODUCTS } from "../rows";
import { KEPT0 as error } from "../scratch";

export const POSE_COVARIANCE = STATE_PRODUCTS + BY_BLOCK * BY_BLOCK;
export const POSE_SIDE = 15;

/** Where the three parts from `at` on lie in a node's covariance. Negative for a bias that has no slot. */
function variableAt(at: i32, gyroSlot: i32, accelSlot: i32): i32 {
  if (at < 9) return at == 0 ? POSITION : at == 3 ? ATTITUDE : VELOCITY;
  return gyroSlot == NO_SLOT ? -1 : STATE_SIZE + (at == 9 ? gyroSlot : accelSlot);
}

/** Fills POSE_COVARIANCE from a node's. */
export function gatherPose(h: Heap, covariance: i32, stride: i32, gyroSlot: i32, accelSlot: i32): void {
  for (let i = 0; i < POSE_SIDE; i += 3) {
    for (let j = 0; j < POSE_SIDE; j += 3) {
      const row = variableAt(i, gyroSlot, accelSlot);
      const column = variableAt(j, gyroSlot, accelSlot);
      for (let a = 0; a < 3; a++) {
        for (let b = 0; b < 3; b++) {
          h[POSE_COVARIANCE + (i + a) * POSE_SIDE + j + b] =
            row < 0 || column < 0 ? 0 : h[covariance + (row + a) * stride + column + b];
        }
      }
    }
  }
}

/** Adds what the pose would be off by, if a slot has this variance and the node's covariance gives it less. */
export function addExcess(h: Heap, covariance: i32, stride: i32, slot: i32, variance: f64): void {
  const row = covariance + (STATE_SIZE + slot) * stride;
  const own = h[row + STATE_SIZE + slot];
  if (!(variance > own)) return;
  const factor = Math.sqrt(variance - own) / own;
  for (let axis = 0; axis < 3; axis++) {
    h[error + axis] = factor * h[row + POSITION + axis];
    h[error + 3 + axis] = factor * h[row + ATTITUDE + axis];
  }
  for (let i = 0; i < 6; i++) {
    for (let j = 0; j < 6; j++) h[POSE_COVARIANCE + i * POSE_SIDE + j] += h[error + i] * h[error + j];
  }
}
