// A fix's covariance as L D Lᵀ, so that each row of its residual has a sigma of its own and stays in its unit.

/** A sigma from this on is how a sender says that an axis is not measured: m or rad. */
const UNMEASURED = 300;
/** No row is taken to follow from those before it to better than this share of its own sigma. */
const LEAST_SHARE = 0.05;

export interface Decorrelation {
  sigmas: number[];
  /** Takes from each row what those before it explain. */
  apply(residual: number[]): number[];
}

/** A variance of zero was never filled in, so `usual` stands. Undefined for what is no covariance. */
export function decorrelate(usual: readonly number[], covariance: ArrayLike<number> = []): Decorrelation | undefined {
  const side = Math.sqrt(covariance.length);
  const given = (i: number, j: number): number => (i < side && j < side ? covariance[i * side + j] : 0);
  const own = usual.map((sigma, i) => (given(i, i) === 0 ? sigma : Math.sqrt(given(i, i))));
  const isTied = (i: number): boolean => given(i, i) > 0 && own[i] < UNMEASURED;
  const lower: number[][] = [];
  const variances: number[] = [];
  for (let i = 0; i < own.length; i++) {
    const row: number[] = [];
    const explained = (other: number[]): number =>
      other.reduce((sum, gain, k) => sum + gain * row[k] * variances[k], 0);
    for (let j = 0; j < i; j++)
      row.push(isTied(i) && isTied(j) ? (given(i, j) - explained(lower[j])) / variances[j] : 0);
    const left = Math.min(own[i], UNMEASURED) ** 2 - explained(row);
    if (!(left > -((LEAST_SHARE * own[i]) ** 2))) return undefined;
    lower.push(row);
    variances.push(Math.max(left, (LEAST_SHARE * Math.min(own[i], UNMEASURED)) ** 2));
  }
  return {
    sigmas: variances.map((variance, i) => (own[i] < UNMEASURED ? Math.sqrt(variance) : Infinity)),
    apply(residual) {
      lower.forEach((row, i) => row.forEach((gain, j) => (residual[i] -= gain * residual[j])));
      return residual;
    },
  };
}
