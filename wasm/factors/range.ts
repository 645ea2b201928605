// A range, measured a fraction s into an interval of length t, from an antenna at y on the body to an anchor at x:
//   arm       Exp(s φ) R y,  with φ = Log(R' Rᵀ)
//   n         p' - t (1 - s)² / 2 v - t (1 - s²) / 2 v' + arm - x
//   residual  |n| + anchor's bias + antenna's bias - range
// A blocked path only ever reads long, so the Cauchy loss is less tolerant on that side.
import { Heap, toInt } from "../platform";
import {
  ATTITUDE,
  BORDER,
  COST,
  KEPT0,
  KEPT1,
  LINK_ANCHOR,
  LINK_ANCHOR_SLOT,
  LINK_ANTENNA,
  LINK_ANTENNA_SLOT,
  LINK_SIZE,
  LINKS,
  LONG_TOLERANCE,
  NEXT,
  ORIENTATION,
  POSITION,
  RANGE_COST,
  RANGE_EXCESS,
  RANGE_FRACTION,
  RANGE_LINK,
  RANGE_METRES,
  RANGE_SIZE,
  RANGE_TOLERANCE,
  RANGE_WEIGHT,
  ROW,
  ROWS,
  SHORT_TOLERANCE,
  STEP_SECONDS,
  V0,
  V1,
  V2,
  V3,
  V4,
  V5,
  V6,
  V7,
  V8,
  VELOCITY,
} from "../layout";
import { cauchyCost, cauchyTrust } from "../loss";
import { transform } from "../maths/matrix";
import { cosine, log, sinc, sineAndVersine, timesInverse, toMatrix } from "../maths/rotation";
import { add, addScaled, copyVector, cross, dot, scale, subtract } from "../maths/vector";
import { clearRows, residualColumn } from "../rows";

/** Keep the direction finite on an anchor (m²), and the axis finite without a turn (rad²). */
const LEAST_SQUARE: f64 = 1e-18;

const work = V0;
const arm = V1;
const sideways = V2;
const inwards = V3;
const sight = V4;
const torque = V5;
const direction = V6;
const byNextAttitude = V7;
const trigonometry = V8;
const worldFromBody = KEPT0;
const axis = KEPT1;
const turn = KEPT1 + 3;
const halfTurnCotangent = KEPT1 + 4;

/** Stores each range's excess. With the Jacobian, writes one row for each range. */
export function rangeFactors(
  h: Heap,
  from: i32,
  to: i32,
  ranges: i32,
  count: i32,
  calibration: i32,
  withJacobian: boolean,
): void {
  const t = h[STEP_SECONDS];
  const links = toInt(h[LINKS]);
  const residual = residualColumn(h);
  if (withJacobian) clearRows(h, count);

  toMatrix(h, worldFromBody, from + ORIENTATION);
  timesInverse(h, work, to + ORIENTATION, from + ORIENTATION);
  log(h, work, work);
  const halfSquare = 0.25 * (dot(h, work, work) + LEAST_SQUARE);
  h[turn] = 2 * Math.sqrt(halfSquare);
  scale(h, axis, work, 1 / h[turn]);
  if (withJacobian) h[halfTurnCotangent] = (2 * cosine(halfSquare)) / (h[turn] * sinc(halfSquare));

  // @lanes
  for (let i = 0; i < count; i++) {
    const range: i32 = ranges + i * RANGE_SIZE;
    const link: i32 = links + toInt(h[range + RANGE_LINK]) * LINK_SIZE;
    const s = h[range + RANGE_FRACTION];
    sineAndVersine(h, trigonometry, s * h[turn]);
    const sine = h[trigonometry];
    const versine = h[trigonometry + 1];

    transform(h, arm, worldFromBody, link + LINK_ANTENNA);
    cross(h, sideways, axis, arm);
    cross(h, inwards, axis, sideways);
    addScaled(h, arm, arm, sideways, sine);
    addScaled(h, arm, arm, inwards, versine);

    const byVelocity = -0.5 * t * (1 - s) * (1 - s);
    const byNextVelocity = -0.5 * t * (1 - s * s);
    subtract(h, sight, to + POSITION, link + LINK_ANCHOR);
    add(h, sight, sight, arm);
    addScaled(h, sight, sight, from + VELOCITY, byVelocity);
    addScaled(h, sight, sight, to + VELOCITY, byNextVelocity);
    const distance = Math.sqrt(dot(h, sight, sight) + LEAST_SQUARE);

    const anchorSlot: i32 = toInt(h[link + LINK_ANCHOR_SLOT]);
    const antennaSlot: i32 = toInt(h[link + LINK_ANTENNA_SLOT]);
    const excess = h[range + RANGE_METRES] - distance - h[calibration + anchorSlot] - h[calibration + antennaSlot];
    h[range + RANGE_EXCESS] = excess;
    if (!withJacobian) continue;

    const ratio = ratioOf(h, range, excess);
    const weight = h[range + RANGE_WEIGHT] * cauchyTrust(ratio * ratio);
    const row: i32 = ROWS + i * ROW;
    h[row + residual] = -weight * excess;
    scale(h, direction, sight, weight / distance);
    copyVector(h, row + NEXT + POSITION, direction);
    scale(h, row + VELOCITY, direction, byVelocity);
    scale(h, row + NEXT + VELOCITY, direction, byNextVelocity);

    // The attitude at s follows the later state by s along the axis, and across it by (e^isθ - 1) / (e^iθ - 1).
    const across = 0.5 * (sine * h[halfTurnCotangent] + versine);
    const twist = 0.5 * (sine - versine * h[halfTurnCotangent]);
    cross(h, torque, arm, direction);
    cross(h, sideways, axis, torque);
    scale(h, byNextAttitude, axis, (s - across) * dot(h, axis, torque));
    addScaled(h, byNextAttitude, byNextAttitude, torque, across);
    addScaled(h, byNextAttitude, byNextAttitude, sideways, twist);
    copyVector(h, row + NEXT + ATTITUDE, byNextAttitude);
    subtract(h, row + ATTITUDE, torque, byNextAttitude);

    // NO_SLOT falls in the spare column.
    h[row + BORDER + anchorSlot] = weight;
    h[row + BORDER + antennaSlot] = weight;
  }
  addCosts(h, ranges, count);
}

/** A loop of its own: with shorter passes the processor overlaps more of them. */
function addCosts(h: Heap, ranges: i32, count: i32): void {
  // @lanes
  for (let i = 0; i < count; i++) {
    const range: i32 = ranges + i * RANGE_SIZE;
    const excess = h[range + RANGE_EXCESS];
    const ratio = ratioOf(h, range, excess);
    const tolerance = h[range + RANGE_WEIGHT] * toleranceOf(h, range, excess);
    h[range + RANGE_COST] = cauchyCost(ratio * ratio, tolerance * tolerance);
  }
  let cost = h[COST];
  for (let i = 0; i < count; i++) cost += h[ranges + i * RANGE_SIZE + RANGE_COST];
  h[COST] = cost;
}

/** In metres. @inline */
function toleranceOf(h: Heap, range: i32, excess: f64): f64 {
  return h[range + RANGE_TOLERANCE] * (excess < 0 ? h[SHORT_TOLERANCE] : h[LONG_TOLERANCE]);
}

/** The excess in tolerances. A range that is left out may have none. @inline */
function ratioOf(h: Heap, range: i32, excess: f64): f64 {
  const tolerance = toleranceOf(h, range, excess);
  return h[range + RANGE_WEIGHT] == 0 ? 0 : excess / tolerance;
}
