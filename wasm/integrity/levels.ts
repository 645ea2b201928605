// Each way in which a pose can be off is a Gaussian with a weight. A protection level is a quantile of their mixture.
import { Heap, toInt } from "../platform";

// A mixture: its count of parts, its horizontal, vertical and heading levels, and then the parts.
export const PART_COUNT = 0;
export const LEVELS = 1;
export const PARTS = 4;
// A part: its weight and the log of that, and then an offset and a sigma for each of those three axes.
const WEIGHT = 0;
const LOG_WEIGHT = 1;
const AXES = 2;
const OFFSET = 0;
const SIGMA = 1;
export const PART_SIZE = 8;

const HORIZONTAL = 0;
const BISECTIONS = 8;

/** The mean is at x, y, z and `turn`. The rest are variances. */
export function addErrorPart(
  h: Heap,
  mixture: i32,
  weight: f64,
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
  const part = mixture + PARTS + toInt(h[mixture + PART_COUNT]) * PART_SIZE;
  const half = (xx - yy) / 2;
  h[mixture + PART_COUNT] += 1;
  h[part + WEIGHT] = weight;
  h[part + LOG_WEIGHT] = Math.log(weight);
  setAxis(h, part + AXES, Math.sqrt(x * x + y * y), (xx + yy) / 2 + Math.sqrt(half * half + xy * xy));
  setAxis(h, part + AXES + 2, Math.abs(z), zz);
  setAxis(h, part + AXES + 4, Math.abs(turn), heading);
}

function setAxis(h: Heap, at: i32, offset: f64, variance: f64): void {
  h[at + OFFSET] = offset;
  h[at + SIGMA] = Math.sqrt(Math.max(1e-18, variance));
}

/** The chance that a Gaussian passes `t` sigmas upwards, after Börjesson and Sundberg. It is good to 0.3 %. */
function upperTail(t: f64): f64 {
  const size = Math.abs(t);
  const tail = (0.39894 * Math.exp((-t * t) / 2)) / (0.661 * size + 0.339 * Math.sqrt(t * t + 5.51));
  return t < 0 ? 1 - tail : tail;
}

/** The weight with which a part passes a level. In the plane it is an upper bound, exact for a round, centred Gaussian. */
function weightBeyond(h: Heap, part: i32, axis: i32, level: f64): f64 {
  const at = part + AXES + 2 * axis;
  const near = (level - h[at + OFFSET]) / h[at + SIGMA];
  if (near >= 6) return 0;
  if (axis == HORIZONTAL) return near > 0 ? h[part + WEIGHT] * Math.exp((-near * near) / 2) : h[part + WEIGHT];
  return h[part + WEIGHT] * (upperTail(near) + upperTail((level + h[at + OFFSET]) / h[at + SIGMA]));
}

/** `risk` is on the scale of the weights. */
export function findLevels(h: Heap, mixture: i32, risk: f64): void {
  for (let axis = 0; axis < 3; axis++) h[mixture + LEVELS + axis] = quantile(h, mixture, axis, risk);
}

function quantile(h: Heap, mixture: i32, axis: i32, risk: f64): f64 {
  const count = h[mixture + PART_COUNT];
  const end = mixture + PARTS + toInt(count) * PART_SIZE;
  const logWhole = Math.log(2 * risk);
  const logShare = Math.log(risk / count);
  let low: f64 = 0;
  let high: f64 = 0;
  for (let part = mixture + PARTS; part < end; part += PART_SIZE) {
    // No part may take more than the whole risk, and it is enough that each takes its share.
    const overWhole = h[part + LOG_WEIGHT] - logWhole;
    const overShare = h[part + LOG_WEIGHT] - logShare;
    const at = part + AXES + 2 * axis;
    if (overWhole > 0) low = Math.max(low, h[at + OFFSET] + h[at + SIGMA] * Math.sqrt(overWhole));
    if (overShare > 0) high = Math.max(high, h[at + OFFSET] + h[at + SIGMA] * Math.sqrt(2 * overShare));
  }
  if (!(high < Infinity)) return Infinity;
  for (let round = 0; round < BISECTIONS; round++) {
    const level = Math.sqrt(Math.max(low, high / 1e3) * high);
    let sum: f64 = 0;
    for (let part = mixture + PARTS; part < end && sum <= risk; part += PART_SIZE)
      sum += weightBeyond(h, part, axis, level);
    if (sum > risk) low = level;
    else high = level;
  }
  return high;
}

/** The index of the part that passes a horizontal level most often. */
export function likeliestBeyond(h: Heap, mixture: i32, level: f64): i32 {
  let likeliest = 0;
  let most: f64 = 0;
  for (let i = 0, count = toInt(h[mixture + PART_COUNT]); i < count; i++) {
    const weight = weightBeyond(h, mixture + PARTS + i * PART_SIZE, HORIZONTAL, level);
    if (!(weight > most)) continue;
    most = weight;
    likeliest = i;
  }
  return likeliest;
}
