// One odometry's displacement Δp, ΔR over an interval. Its scale correction is s, and τ is how far the estimate of its
// time offset has moved since it was sampled:
//   translation  Rᵀ (p' - p) - Δp - τ Δṗ - s trend
//   rotation     Log(Rᵀ R' ΔRᵀ) - τ Δω
// Each of the two has its own Cauchy loss.
import { Heap, toInt } from "../platform";
import {
  ATTITUDE,
  BORDER,
  DISPLACEMENT_OFFSET,
  DISPLACEMENT_RATES,
  DISPLACEMENT_RESIDUAL,
  DISPLACEMENT_ROTATION,
  DISPLACEMENT_TOLERANCE,
  DISPLACEMENT_TRANSLATION,
  DISPLACEMENT_TREND,
  DISPLACEMENT_WEIGHTS,
  M0,
  M1,
  NEXT,
  NO_SLOT,
  ORIENTATION,
  POSITION,
  ROW,
  ROWS,
  SOURCE_OFFSET_SLOT,
  SOURCE_SCALE_SLOT,
  V0,
  V1,
  V2,
  V3,
  V4,
  V5,
} from "../layout";
import { applyCauchy } from "../loss";
import { product, putBlock, putColumn, timesSkew, transform, weighRows } from "../maths/matrix";
import { inverseJacobian, inverseTimes, LEFT, log, timesInverse, toInverseMatrix } from "../maths/rotation";
import { addScaled, scale, set, subtract } from "../maths/vector";
import { clearRows, residualColumn, stripOf, stripsOf } from "../rows";

export const DISPLACEMENT_ROWS = 6;
const TRANSLATION_ROWS = ROWS;
const ROTATION_ROWS = ROWS + 3 * ROW;

const worldTravel = V0;
const measuredTravel = V1;
const rotationError = V2;
const work = V3;
const translationWeights = V4;
const rotationWeights = V5;
const bodyFromWorld = M0;
const block = M1;

/** Stores the residual in the displacement. With the Jacobian, writes the factor's rows and returns their strips. */
export function displacementFactor(
  h: Heap,
  from: i32,
  to: i32,
  displacement: i32,
  source: i32,
  calibration: i32,
  withJacobian: boolean,
): i32 {
  const offsetSlot = toInt(h[source + SOURCE_OFFSET_SLOT]);
  const scaleSlot = toInt(h[source + SOURCE_SCALE_SLOT]);
  const shift: f64 = offsetSlot == NO_SLOT ? 0 : h[calibration + offsetSlot] - h[displacement + DISPLACEMENT_OFFSET];
  const stretch: f64 = scaleSlot == NO_SLOT ? 0 : h[calibration + scaleSlot];
  const rates = displacement + DISPLACEMENT_RATES;
  const error = displacement + DISPLACEMENT_RESIDUAL;

  toInverseMatrix(h, bodyFromWorld, from + ORIENTATION);
  subtract(h, worldTravel, to + POSITION, from + POSITION);
  addScaled(h, measuredTravel, displacement + DISPLACEMENT_TRANSLATION, rates, shift);
  addScaled(h, measuredTravel, measuredTravel, displacement + DISPLACEMENT_TREND, stretch);
  transform(h, work, bodyFromWorld, worldTravel);
  subtract(h, error, work, measuredTravel);

  inverseTimes(h, work, from + ORIENTATION, to + ORIENTATION);
  timesInverse(h, work, work, displacement + DISPLACEMENT_ROTATION);
  log(h, rotationError, work);
  addScaled(h, error + 3, rotationError, rates + 3, -shift);

  const weights = displacement + DISPLACEMENT_WEIGHTS;
  const translationTrust = applyLoss(h, error, weights);
  const rotationTrust = applyLoss(h, error + 3, weights + 3);
  if (!withJacobian) return 0;

  const residual = residualColumn(h);
  let strips = stripsOf(ATTITUDE, POSITION + 2) | stripsOf(NEXT + ATTITUDE, NEXT + POSITION + 2) | stripOf(residual);
  clearRows(h, DISPLACEMENT_ROWS);
  scale(h, translationWeights, weights, translationTrust);
  scale(h, rotationWeights, weights + 3, rotationTrust);

  putWeightedColumn(h, TRANSLATION_ROWS + residual, translationWeights, error, 1);
  weighRows(h, block, translationWeights, bodyFromWorld);
  putBlock(h, TRANSLATION_ROWS + POSITION, block, 3, -1);
  putBlock(h, TRANSLATION_ROWS + NEXT + POSITION, block, 3, 1);
  timesSkew(h, block, block, worldTravel);
  putBlock(h, TRANSLATION_ROWS + ATTITUDE, block, 3, 1);

  putWeightedColumn(h, ROTATION_ROWS + residual, rotationWeights, error + 3, 1);
  inverseJacobian(h, block, rotationError, LEFT);
  product(h, block, block, bodyFromWorld, 3);
  weighRows(h, block, rotationWeights, block);
  putBlock(h, ROTATION_ROWS + ATTITUDE, block, 3, -1);
  putBlock(h, ROTATION_ROWS + NEXT + ATTITUDE, block, 3, 1);

  if (offsetSlot != NO_SLOT) {
    putWeightedColumn(h, TRANSLATION_ROWS + BORDER + offsetSlot, translationWeights, rates, -1);
    putWeightedColumn(h, ROTATION_ROWS + BORDER + offsetSlot, rotationWeights, rates + 3, -1);
    strips |= stripOf(BORDER + offsetSlot);
  }
  if (scaleSlot != NO_SLOT) {
    const trend = displacement + DISPLACEMENT_TREND;
    putWeightedColumn(h, TRANSLATION_ROWS + BORDER + scaleSlot, translationWeights, trend, -1);
    strips |= stripOf(BORDER + scaleSlot);
  }
  return strips;
}

/** @inline */
function putWeightedColumn(h: Heap, top: i32, weights: i32, v: i32, factor: f64): void {
  set(h, work, h[weights] * h[v], h[weights + 1] * h[v + 1], h[weights + 2] * h[v + 2]);
  putColumn(h, top, work, factor);
}

/** @inline */
function applyLoss(h: Heap, error: i32, weights: i32): f64 {
  const x = h[error] * h[weights];
  const y = h[error + 1] * h[weights + 1];
  const z = h[error + 2] * h[weights + 2];
  return applyCauchy(h, x * x + y * y + z * z, h[DISPLACEMENT_TOLERANCE] * h[DISPLACEMENT_TOLERANCE]);
}
