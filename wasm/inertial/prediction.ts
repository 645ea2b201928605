import { correctForBias } from "../factors/imu";
import { GRAVITY, ORIENTATION, POSITION, STEP_SECONDS, VELOCITY } from "../layout";
import { transform } from "../maths/matrix";
import { compose, normalize, toMatrix } from "../maths/rotation";
import { add, addScaled } from "../maths/vector";
import { Heap } from "../platform";
import { M2 as worldFromBody, V0 as deltaRotation, V1 as deltaVelocity, V2 as deltaPosition } from "../scratch";
import { V7 as work } from "../scratch";

/** Sets the state `to` so that the IMU factor's residual is zero. */
export function predictByImu(h: Heap, from: i32, to: i32, record: i32): void {
  const t = h[STEP_SECONDS];
  correctForBias(h, to, record);
  toMatrix(h, worldFromBody, from + ORIENTATION);
  compose(h, to + ORIENTATION, from + ORIENTATION, deltaRotation);
  normalize(h, to + ORIENTATION);

  transform(h, work, worldFromBody, deltaVelocity);
  add(h, to + VELOCITY, from + VELOCITY, work);
  h[to + VELOCITY + 2] -= h[GRAVITY] * t;

  transform(h, work, worldFromBody, deltaPosition);
  addScaled(h, work, work, from + VELOCITY, t);
  add(h, to + POSITION, from + POSITION, work);
  h[to + POSITION + 2] -= 0.5 * h[GRAVITY] * t * t;
}
