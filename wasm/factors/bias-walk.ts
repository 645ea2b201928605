// The IMU's biases wander: b' - b, with variance walk² t. Each row has two entries, so it goes straight into the panels.
import { Heap, toInt } from "../platform";
import { ACCEL_BIAS, ACCEL_WALK, BLOCK, COST, GYRO_WALK, NEXT, STEP_SECONDS, WIDTH } from "../layout";

export function biasWalkFactor(h: Heap, from: i32, to: i32, panel: i32, withJacobian: boolean): void {
  const width = toInt(h[WIDTH]);
  const gyroInformation = 1 / (h[GYRO_WALK] * h[GYRO_WALK] * h[STEP_SECONDS]);
  const accelInformation = 1 / (h[ACCEL_WALK] * h[ACCEL_WALK] * h[STEP_SECONDS]);
  for (let i = 0; i < 6; i++) {
    const information = i < ACCEL_BIAS ? gyroInformation : accelInformation;
    const change = h[to + i] - h[from + i];
    h[COST] += 0.5 * information * change * change;
    if (!withJacobian) continue;
    const row = panel + i * width;
    const nextRow = row + BLOCK * width;
    h[row + i] += information;
    h[row + NEXT + i] -= information;
    h[row + width - 1] -= information * change;
    h[nextRow + i] += information;
    h[nextRow + width - 1] += information * change;
  }
}
