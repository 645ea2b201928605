// Cauchy's loss, ½ c² log(1 + z² / c²), for a whitened residual z and a tolerance c. The ratio is z / c.
import { Heap } from "./platform";
import { COST } from "./layout";

/** @inline */
export function cauchyCost(ratioSquare: f64, toleranceSquare: f64): f64 {
  return 0.5 * toleranceSquare * Math.log(1 + ratioSquare);
}

/** The factor for a residual's rows that gives them the loss's gradient. @inline */
export function cauchyTrust(ratioSquare: f64): f64 {
  return 1 / Math.sqrt(1 + ratioSquare);
}

/** Adds the loss to the cost, and returns the trust. @inline */
export function applyCauchy(h: Heap, residualSquare: f64, toleranceSquare: f64): f64 {
  const ratioSquare = residualSquare / toleranceSquare;
  h[COST] += cauchyCost(ratioSquare, toleranceSquare);
  return cauchyTrust(ratioSquare);
}
