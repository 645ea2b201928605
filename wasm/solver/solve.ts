// Gauss-Newton on the manifold, damped as Levenberg did once a step has failed.
import { COST, ITERATIONS, NODE_SIZE, SAVED_NODES, SLOT_CAPACITY, VALUES } from "../layout";
import { copy, Heap, toInt } from "../platform";
import { evaluateCost, factorize, substituteAndRetract } from "./chain";

const CONVERGED = 0;
/** Usable: the cost has not risen, and more iterations would lower it. */
const UNFINISHED = 1;
const NOT_POSITIVE_DEFINITE = 2;
const NOT_FINITE = 3;

/** In SI units a metre, a radian and a metre a second are all large steps, so one damping serves them all. */
const FIRST_DAMPING: f64 = 1;
const DAMPING_GROWTH: f64 = 10;

/**
 * Stops when a step's gain in cost, or the part of it that the linear model did not foresee, is below `tolerance`.
 * On success COST is that of the nodes as they are left, and the factor is an undamped one.
 */
export function solve(h: Heap, prior: i32, first: i32, count: i32, maxIterations: i32, tolerance: f64): i32 {
  let damping: f64 = 0;
  let factorIsDamped = true;
  let outcome = UNFINISHED;
  let iterations = 0;
  while (outcome == UNFINISHED && iterations < maxIterations) {
    iterations++;
    if (!factorize(h, prior, first, count, damping) || !isFinite(h[COST])) return failure(h);
    factorIsDamped = damping > 0;
    const cost = h[COST];
    exchange(h, first, count, true);
    const foreseen = substituteAndRetract(h, first, count);
    evaluateCost(h, prior, first, count);
    const gain = cost - h[COST];
    if (gain >= 0) {
      if (gain < tolerance || (damping == 0 && Math.abs(gain - foreseen) < tolerance)) outcome = CONVERGED;
      if (gain > 0.5 * foreseen) damping = damping > FIRST_DAMPING ? damping / DAMPING_GROWTH : 0;
    } else {
      exchange(h, first, count, false);
      h[COST] = cost;
      if (!isFinite(foreseen)) return NOT_FINITE;
      if (foreseen < tolerance) outcome = CONVERGED;
      damping = damping > 0 ? damping * DAMPING_GROWTH : FIRST_DAMPING;
    }
  }
  if (factorIsDamped && (!factorize(h, prior, first, count, 0) || !isFinite(h[COST]))) return failure(h);
  h[ITERATIONS] = iterations;
  return outcome;
}

function failure(h: Heap): i32 {
  return isFinite(h[COST]) ? NOT_POSITIVE_DEFINITE : NOT_FINITE;
}

/** Saves the nodes' states and values, or puts them back. */
function exchange(h: Heap, first: i32, count: i32, isSaving: bool): void {
  const length = VALUES + toInt(h[SLOT_CAPACITY]);
  for (let i = 0; i < count; i++) {
    const node = first + i * toInt(h[NODE_SIZE]);
    const saved = toInt(h[SAVED_NODES]) + i * length;
    if (isSaving) copy(h, saved, node, length);
    else copy(h, node, saved, length);
  }
}
