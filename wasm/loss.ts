import { Heap } from "./platform";
import { COST } from "./layout";

/**
 * Cauchy's loss, ½ c² log(1 + z² / c²), for a whitened residual z and a tolerance c. Adds it to the cost, and returns
 * the factor for the residual's rows that gives them the same gradient.
 * @inline
 */
export function applyCauchy(h: Heap, residualSquare: f64, toleranceSquare: f64): f64 {
  const growth = 1 + residualSquare / toleranceSquare;
  h[COST] += 0.5 * toleranceSquare * Math.log(growth);
  return 1 / Math.sqrt(growth);
}
