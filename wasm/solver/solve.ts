// Gauss-Newton on the manifold, damped as Levenberg did once a step has failed.
import { COST, DAMPING, FORMER, ITERATIONS, NODE_SIZE, SAVED_NODE, SLOT_CAPACITY, VALUES } from "../layout";
import { copy, Heap, toInt } from "../platform";
import { evaluateCost, factorize, restoreNode, substituteAndRetract } from "./chain";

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
 * `damping` is that of the first step. On success COST is that of the nodes as they are left, and the factor is an undamped one.
 */
export function solve(h: Heap, first: i32, count: i32, maxIterations: i32, tolerance: f64, damping: f64): i32 {
  const newest = first + (count - 1) * toInt(h[NODE_SIZE]);
  let factorIsDamped = true;
  let outcome = UNFINISHED;
  let iterations = 0;
  while (outcome == UNFINISHED && iterations < maxIterations) {
    iterations++;
    if (!factorize(h, first, count, damping)) return failure(h);
    factorIsDamped = damping > 0;
    const cost = h[COST];
    copy(h, toInt(h[SAVED_NODE]), newest, VALUES + toInt(h[SLOT_CAPACITY]));
    const foreseen = substituteAndRetract(h, first, count, damping);
    evaluateCost(h, first, count);
    const gain = cost - h[COST];
    if (gain >= 0) {
      if (gain < tolerance || (damping == 0 && Math.abs(gain - foreseen) < tolerance)) outcome = CONVERGED;
      if (gain > 0.5 * foreseen) damping = damping > FIRST_DAMPING ? damping / DAMPING_GROWTH : 0;
    } else {
      undoStep(h, first, newest);
      h[COST] = cost;
      if (!isFinite(foreseen)) return NOT_FINITE;
      if (foreseen < tolerance) outcome = CONVERGED;
      damping = damping > 0 ? damping * DAMPING_GROWTH : FIRST_DAMPING;
    }
  }
  if (factorIsDamped && !factorize(h, first, count, 0)) return failure(h);
  h[ITERATIONS] = iterations;
  h[DAMPING] = damping;
  return outcome;
}

function failure(h: Heap): i32 {
  return isFinite(h[COST]) ? NOT_POSITIVE_DEFINITE : NOT_FINITE;
}

/** Each node but the newest has its copy with the next one. */
function undoStep(h: Heap, first: i32, newest: i32): void {
  const nodeSize = toInt(h[NODE_SIZE]);
  for (let node = first; node < newest; node += nodeSize) restoreNode(h, node, toInt(h[node + nodeSize + FORMER]));
  restoreNode(h, newest, toInt(h[SAVED_NODE]));
}
