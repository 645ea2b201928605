// Robust least squares over a chain of knots and a few values that all of them share, in time linear in the chain.
import { exp, log, multiply } from "../geometry/quaternion";
import type { Vector3 } from "../geometry/vector";

/** Takes one residual in sigmas, with its derivatives. A robust one has Cauchy's loss. */
export type Emit = (residual: number, columns: number[], slopes: number[], isRobust?: boolean) => void;

export interface Problem {
  /** How many of the unknowns, the first, belong to the chain; and how far apart two in one residual may be. */
  chain: number;
  band: number;
  /** Where each rotation vector begins. Its slopes are those of a turn from the left. */
  turns: number[];
  residuals(values: Float64Array, emit: Emit): void;
}

export interface Schedule {
  maxIterations: number;
  firstDamping: number;
  /** Also holds whatever the residuals leave free. */
  minDamping: number;
  /** It stops once a step changes the cost by no more than this share. */
  costTolerance: number;
}

const CAUCHY_WIDTH = 2;
/** Enough for a fit that only has to find the right basin. */
const ROUGH: Schedule = { maxIterations: 25, firstDamping: 1, minDamping: 1e-2, costTolerance: 5e-4 };

export const vectorAt = (values: Float64Array, at: number): Vector3 => [values[at], values[at + 1], values[at + 2]];
export const columnsAt = (at: number): number[] => [at, at + 1, at + 2];

/** Draws one value towards `mean`. */
export function hold(
  emit: Emit,
  values: Float64Array,
  at: number,
  mean: number,
  sigma: number,
  isRobust = false,
): void {
  emit((values[at] - mean) / sigma, [at], [1 / sigma], isRobust);
}

function costOf(problem: Problem, values: Float64Array): number {
  let cost = 0;
  problem.residuals(values, (residual, _columns, _slopes, isRobust) => {
    cost += isRobust ? CAUCHY_WIDTH ** 2 * Math.log1p((residual / CAUCHY_WIDTH) ** 2) : residual ** 2;
  });
  return cost;
}

/** A damped Gauss-Newton step, by a Cholesky factor that is stored from each row's first column. */
function stepOf(problem: Problem, values: Float64Array, damping: number): Float64Array {
  const size = values.length;
  const first = Int32Array.from(values, (_, row) => (row < problem.chain ? Math.max(0, row - problem.band) : 0));
  let stored = 0;
  const base = first.map((column, row) => (stored += row - column + 1) - row - 1);
  const [lower, step] = [new Float64Array(stored), new Float64Array(size)];
  problem.residuals(values, (residual, columns, slopes, isRobust) => {
    const weight = isRobust ? 1 / (1 + (residual / CAUCHY_WIDTH) ** 2) : 1;
    for (let i = 0; i < columns.length; i++) {
      const row = columns[i];
      const slope = weight * slopes[i];
      step[row] -= slope * residual;
      for (let j = 0; j < columns.length; j++)
        if (columns[j] <= row) lower[base[row] + columns[j]] += slope * slopes[j];
    }
  });
  for (let row = 0; row < size; row++) {
    const own = base[row];
    lower[own + row] += damping;
    for (let column = first[row]; column <= row; column++) {
      const other = base[column];
      let sum = lower[own + column];
      for (let k = Math.max(first[row], first[column]); k < column; k++) sum -= lower[own + k] * lower[other + k];
      lower[own + column] = column < row ? sum / lower[other + column] : Math.sqrt(sum);
    }
    for (let k = first[row]; k < row; k++) step[row] -= lower[own + k] * step[k];
    step[row] /= lower[own + row];
  }
  for (let row = size - 1; row >= 0; row--) {
    step[row] /= lower[base[row] + row];
    for (let k = first[row]; k < row; k++) step[k] -= lower[base[row] + k] * step[row];
  }
  return step;
}

/** Levenberg-Marquardt. */
export function minimise(
  problem: Problem,
  start: Float64Array,
  { maxIterations, firstDamping, minDamping, costTolerance }: Schedule = ROUGH,
): { values: Float64Array; cost: number } {
  let [values, cost, damping] = [start, costOf(problem, start), firstDamping];
  for (let iteration = 0; iteration < maxIterations; iteration++) {
    const step = stepOf(problem, values, damping);
    const moved = values.map((value, index) => value + step[index]);
    for (const at of problem.turns) moved.set(log(multiply(exp(vectorAt(step, at)), exp(vectorAt(values, at)))), at);
    const gain = cost - costOf(problem, moved);
    if (gain > 0) [values, cost, damping] = [moved, cost - gain, Math.max(minDamping, damping / 5)];
    else damping *= 20;
    if (Math.abs(gain) <= costTolerance * cost) break;
  }
  return { values, cost };
}
