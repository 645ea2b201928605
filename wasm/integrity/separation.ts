// Solution separation: what the estimate would be if a fault mode's source were at fault, and how likely that is.
import { ATTITUDE, POSITION, STATE_SIZE, VALUES } from "../layout";
import { Heap, toInt } from "../platform";
import { addErrorPart } from "./levels";

// A row for each part of each mode. It is given its slot, its error's sigmas without a fault and with one, and its odds.
export const SLOT = 0;
export const QUIET_SIGMA = 1;
export const FAULT_SIGMA = 2;
export const PRIOR_ODDS = 3;
/** The log of its odds against there being no fault. NaN for a source that has been set aside, or not yet heard. */
export const LOG_ODDS = 4;
/** How far x, y, z and the heading move with the fault's error. */
export const GAIN = 5;
/** How far that error would lie from the window's own value of it, and the variance that it would gain. */
const SHIFT = 9;
const VARIANCE = 10;
export const SEPARATION_SIZE = 11;

/** `covariance` is that of `node`. No model is exact, so the log of the evidence is divided by `tempering`. */
export function separate(
  h: Heap,
  rows: i32,
  count: i32,
  node: i32,
  covariance: i32,
  stride: i32,
  tempering: f64,
): void {
  for (let row = rows, end = rows + count * SEPARATION_SIZE; row < end; row += SEPARATION_SIZE) {
    const slot = toInt(h[row + SLOT]);
    const column = covariance + STATE_SIZE + slot;
    const own = h[column + (STATE_SIZE + slot) * stride];
    const quiet = h[row + QUIET_SIGMA] * h[row + QUIET_SIGMA];
    h[row + LOG_ODDS] = NaN;
    if (!(own < quiet)) continue;
    // Dividing the window's marginal by its prior leaves the likelihood.
    const faulty = h[row + FAULT_SIGMA] * h[row + FAULT_SIGMA];
    const information = (1 / own - 1 / quiet) / tempering;
    const score = h[node + VALUES + slot] / own / tempering;
    const wide = 1 / (information + 1 / faulty);
    const narrow = 1 / (information + 1 / quiet);
    const volume = h[row + PRIOR_ODDS] * Math.sqrt((wide * quiet) / (narrow * faulty));
    h[row + LOG_ODDS] = (score * score * (wide - narrow)) / 2 + Math.log(volume);
    for (let axis = 0; axis < 3; axis++) h[row + GAIN + axis] = h[column + (POSITION + axis) * stride] / own;
    h[row + GAIN + 3] = h[column + (ATTITUDE + 2) * stride] / own;
    h[row + SHIFT] = score * wide - h[node + VALUES + slot];
    h[row + VARIANCE] = Math.max(0, wide - own);
  }
}

/** Adds a part for each row that has odds, about the mixture's sound error, which is given as to `addErrorPart`. */
export function addFaultParts(
  h: Heap,
  mixture: i32,
  rows: i32,
  count: i32,
  x: f64,
  y: f64,
  z: f64,
  turn: f64,
  xx: f64,
  xy: f64,
  yy: f64,
  zz: f64,
  heading: f64,
): void {
  for (let row = rows, end = rows + count * SEPARATION_SIZE; row < end; row += SEPARATION_SIZE) {
    if (isNaN(h[row + LOG_ODDS])) continue;
    const byX = h[row + GAIN];
    const byY = h[row + GAIN + 1];
    const byZ = h[row + GAIN + 2];
    const byTurn = h[row + GAIN + 3];
    const shift = h[row + SHIFT];
    const variance = h[row + VARIANCE];
    addErrorPart(
      h,
      mixture,
      1 / (1 + Math.exp(-h[row + LOG_ODDS])),
      x + byX * shift,
      y + byY * shift,
      z + byZ * shift,
      turn + byTurn * shift,
      xx + byX * byX * variance,
      xy + byX * byY * variance,
      yy + byY * byY * variance,
      zz + byZ * byZ * variance,
      heading + byTurn * byTurn * variance,
    );
  }
}
