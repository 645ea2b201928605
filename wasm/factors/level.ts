// With no IMU nothing senses gravity, but a vehicle stays near level: R up - z, under a Cauchy loss so that it may tip.
import { ATTITUDE, BODY_UP, LEVEL_TOLERANCE, LEVEL_WEIGHT, M0, NEXT, ORIENTATION, ROW, ROWS, V0 } from "../layout";
import { applyCauchy } from "../loss";
import { putColumn, transform } from "../maths/matrix";
import { toMatrix } from "../maths/rotation";
import { dot, set } from "../maths/vector";
import { Heap } from "../platform";
import { clearRows, residualColumn, stripOf, stripsOf } from "../rows";

export const LEVEL_ROWS = 3;

const up = V0;
const worldFromBody = M0;

/** For the state that ends an interval. With the Jacobian, writes the factor's rows and returns their strips. */
export function levelFactor(h: Heap, to: i32, withJacobian: boolean): i32 {
  toMatrix(h, worldFromBody, to + ORIENTATION);
  transform(h, up, worldFromBody, BODY_UP);
  const z = h[up + 2];
  h[up + 2] = z - 1;
  const tolerance = h[LEVEL_WEIGHT] * h[LEVEL_TOLERANCE];
  const weightSquare = h[LEVEL_WEIGHT] * h[LEVEL_WEIGHT];
  const weight = h[LEVEL_WEIGHT] * applyCauchy(h, weightSquare * dot(h, up, up), tolerance * tolerance);
  if (!withJacobian) return 0;

  const residual = residualColumn(h);
  const byAttitude = ROWS + NEXT + ATTITUDE;
  clearRows(h, LEVEL_ROWS);
  putColumn(h, ROWS + residual, up, weight);
  set(h, byAttitude, 0, weight * z, -weight * h[up + 1]);
  set(h, byAttitude + ROW, -weight * z, 0, weight * h[up]);
  set(h, byAttitude + 2 * ROW, weight * h[up + 1], -weight * h[up], 0);
  return stripsOf(NEXT + ATTITUDE, NEXT + ATTITUDE + 2) | stripOf(residual);
}
