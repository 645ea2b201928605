// Gauss-Newton on the manifold, damped as Levenberg did once a step has failed.
import { copy, factorize, Heap, invert, substitute, toInt } from "./platform";
import {
  ATTITUDE,
  BLOCK,
  BORDER,
  CALIBRATION,
  CALIBRATION_COUNT,
  COST,
  INCREMENTS,
  MAX_BORDER,
  ORIENTATION,
  SAVED_CALIBRATION,
  SAVED_STATES,
  STATE_COUNT,
  STATE_SIZE,
  STATES,
  TANGENT_SIZE,
  V0,
  WIDTH,
  WINDOW_COST,
  WINDOW_ITERATIONS,
} from "./layout";
import { compose, exp, normalize } from "./maths/rotation";
import { set } from "./maths/vector";
import { evaluate, panelOf } from "./normal-equations";

export const CONVERGED = 0;
/** Usable: the cost has not risen, and more iterations would lower it. */
export const UNFINISHED = 1;
export const NOT_POSITIVE_DEFINITE = 2;
export const NOT_FINITE = 3;

/** In SI units a metre, a radian and a metre a second are all large steps, so one damping serves them all. */
const FIRST_DAMPING: f64 = 1;
const DAMPING_GROWTH: f64 = 10;

/**
 * Stops when a step's gain in cost, or the part of it that the linear model did not foresee, is below `tolerance`.
 * On success the panels hold the undamped factor, from which `covariance` goes on.
 */
export function solve(h: Heap, window: i32, maxIterations: i32, tolerance: f64): i32 {
  const count = toInt(h[window + STATE_COUNT]);
  let damping: f64 = 0;
  let factorIsDamped = true;
  let outcome = UNFINISHED;
  let iterations = 0;
  while (outcome == UNFINISHED && iterations < maxIterations) {
    iterations++;
    const failure = linearizeAndFactorize(h, window, damping);
    if (failure != CONVERGED) return failure;
    factorIsDamped = damping > 0;
    const cost = h[COST];
    const foreseen = substitute(
      h,
      panelOf(h, 0),
      count,
      toInt(h[WIDTH]),
      toInt(h[CALIBRATION_COUNT]),
      toInt(h[INCREMENTS]),
    );
    if (!isFinite(foreseen)) return NOT_FINITE;

    save(h, window, count);
    retract(h, window, count);
    evaluate(h, window, count, false);
    const gain = cost - h[COST];
    if (gain >= 0) {
      h[window + WINDOW_COST] = h[COST];
      if (gain < tolerance || (damping == 0 && Math.abs(gain - foreseen) < tolerance)) outcome = CONVERGED;
      if (gain > 0.5 * foreseen) damping = damping > FIRST_DAMPING ? damping / DAMPING_GROWTH : 0;
    } else {
      restore(h, window, count);
      if (foreseen < tolerance) outcome = CONVERGED;
      damping = damping > 0 ? damping * DAMPING_GROWTH : FIRST_DAMPING;
      // The residuals stored in the intervals must be those of the states that were kept.
      if (outcome == CONVERGED || iterations == maxIterations) evaluate(h, window, count, false);
      h[window + WINDOW_COST] = cost;
    }
  }
  if (factorIsDamped) {
    const failure = linearizeAndFactorize(h, window, 0);
    if (failure != CONVERGED) return failure;
    h[window + WINDOW_COST] = h[COST];
  }
  h[window + WINDOW_ITERATIONS] = iterations;
  return outcome;
}

/** Turns the corner and the panels of the newest `depth` states from the factor into the same blocks of its inverse. */
export function covariance(h: Heap, window: i32, depth: i32): void {
  invert(h, panelOf(h, 0), toInt(h[window + STATE_COUNT]), toInt(h[WIDTH]), toInt(h[CALIBRATION_COUNT]), depth);
}

function linearizeAndFactorize(h: Heap, window: i32, damping: f64): i32 {
  const count = toInt(h[window + STATE_COUNT]);
  const width = toInt(h[WIDTH]);
  const calibrations = toInt(h[CALIBRATION_COUNT]);
  evaluate(h, window, count, true);
  if (!isFinite(h[COST])) return NOT_FINITE;
  if (damping > 0) {
    for (let index = 0; index < count; index++) addToDiagonal(h, panelOf(h, index), TANGENT_SIZE, damping);
    addToDiagonal(h, panelOf(h, count) + BORDER, calibrations, damping);
  }
  return factorize(h, panelOf(h, 0), count, width, calibrations) ? CONVERGED : NOT_POSITIVE_DEFINITE;
}

function addToDiagonal(h: Heap, triangle: i32, size: i32, value: f64): void {
  const stride = toInt(h[WIDTH]) + 1;
  for (let i = 0; i < size; i++) h[triangle + i * stride] += value;
}

function retract(h: Heap, window: i32, count: i32): void {
  const turn = V0;
  let increment = toInt(h[INCREMENTS]);
  for (let index = 0; index < count; index++, increment += BLOCK) {
    const state = window + STATES + index * STATE_SIZE;
    // @unroll
    for (let i = 0; i < TANGENT_SIZE; i++) h[state + i] += h[increment + i];
    set(h, state + ATTITUDE, 0, 0, 0);
    exp(h, turn, increment + ATTITUDE);
    compose(h, state + ORIENTATION, turn, state + ORIENTATION);
    normalize(h, state + ORIENTATION);
  }
  for (let i = 0, end = toInt(h[CALIBRATION_COUNT]); i < end; i++) h[window + CALIBRATION + i] += h[increment + i];
}

function save(h: Heap, window: i32, count: i32): void {
  copy(h, toInt(h[SAVED_STATES]), window + STATES, count * STATE_SIZE);
  copy(h, SAVED_CALIBRATION, window + CALIBRATION, MAX_BORDER);
}

function restore(h: Heap, window: i32, count: i32): void {
  copy(h, window + STATES, toInt(h[SAVED_STATES]), count * STATE_SIZE);
  copy(h, window + CALIBRATION, SAVED_CALIBRATION, MAX_BORDER);
}
