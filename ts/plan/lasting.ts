// The errors that no filter averages out: the ranges' common bias and scale, each anchor's bias, and where a rough one
// truly hangs. The estimator learns them as far as the anchors contradict each other, over all of the area.
import { TUNING } from "../config/tuning";
import { centroid, dot, subtract, type Vector3 } from "../geometry/vector";
import { addOuter, diagonal, inverse, invert, times } from "./matrix";
import type { RigModel, Sight } from "./rig";

const [COMMON, SCALE] = [0, 1];
/** A flight that is long enough to learn from, s. */
const FLIGHT_SECONDS = 60;

/** How each distance, or each one less their mean, changes with the position. */
export function gradientsOf(sights: readonly Sight[], isDifferential: boolean): Vector3[] {
  const units = sights.map(({ unit }) => unit);
  if (!isDifferential) return units;
  const mean = centroid(units);
  return units.map((unit) => subtract(unit, mean));
}

export class LastingErrors {
  /** Each anchor's first unknown, and then the number of unknowns. */
  private readonly firsts = [SCALE + 1];
  private readonly size: number;
  private readonly covariance: Float64Array;

  /** `sigmas` are those of the anchors' places. Each view is from one point, with the variance of its measured height. */
  constructor(
    private readonly rig: RigModel,
    private readonly sigmas: readonly number[],
    views: readonly { sights: Sight[]; heightVariance: number }[],
  ) {
    const { anchorBias = 0, scale = 1 } = rig.radio ?? {};
    const priors = [anchorBias * Number(process.env.CB ?? 1), scale - 1];
    for (const sigma of sigmas) this.firsts.push(priors.push(anchorBias, ...(sigma > 0 ? [sigma, sigma, sigma] : [])));
    const size = (this.size = priors.length);
    const matrix = (this.covariance = new Float64Array(size * size));
    if (rig.site.settings.learn.rangeBias)
      for (const view of views) this.learnFrom(view.sights, view.heightVariance, 1 / views.length);
    // Time differences have no scale to learn.
    if (rig.isDifferential) for (let i = 0; i < size; i++) matrix[SCALE * size + i] = matrix[i * size + SCALE] = 0;
    priors.forEach((sigma, i) => (matrix[i * (size + 1)] += 1 / Math.max(1e-5, sigma) ** 2));
    invert(matrix, size);
  }

  /** The covariance of what they add to each of these distances, row by row, m². */
  along(sights: readonly Sight[]): Float64Array {
    const { covariance, size } = this;
    const [count, rows] = [sights.length, sights.map((sight) => this.rowOf(sight))];
    const result = new Float64Array(count * count);
    for (let i = 0; i < count; i++) {
      for (let j = 0; j <= i; j++) {
        const [a, b] = [rows[i], rows[j]];
        let sum = 0;
        for (let k = 0; k < a.columns.length; k++)
          for (let l = 0; l < b.columns.length; l++)
            sum += a.slopes[k] * covariance[a.columns[k] * size + b.columns[l]] * b.slopes[l];
        result[i * count + j] = result[j * count + i] = sum;
      }
    }
    return result;
  }

  private rowOf({ anchor, unit, metres }: Sight): { columns: number[]; slopes: number[] } {
    const first = this.firsts[anchor];
    const row = { columns: [COMMON, SCALE, first], slopes: [1, metres, 1] };
    if (this.sigmas[anchor] > 0) {
      row.columns.push(first + 1, first + 2, first + 3);
      row.slopes.push(...unit);
    }
    return row;
  }

  /** Adds the information of the residuals that no position explains. */
  private learnFrom(sights: readonly Sight[], heightVariance: number, share: number): void {
    const { rig, size, covariance: information } = this;
    const count = sights.length;
    if (!rig.radio || count === 0) return;
    // Slow errors come back with the path, so a flight counts for only a few seconds. White noise may be averaged.
    const recurrence = Math.min(1, 4 * (rig.radio.slowError / rig.radio.sigma) ** 2);
    const seconds = Number(process.env.LS ?? 1) / (recurrence / TUNING.repeatSeconds + TUNING.tempering / FLIGHT_SECONDS);
    const variance = rig.densityOf(count) / seconds;
    const gradients = gradientsOf(sights, rig.isDifferential);
    const known = diagonal([1e-9, 1e-9, 1e-9 + variance / heightVariance]);
    const spread = inverse(gradients.reduce((matrix, gradient) => addOuter(matrix, gradient), known));
    const rows = sights.map((sight) => this.rowOf(sight));
    for (let i = 0; i < count; i++) {
      const pull = times(spread, gradients[i]);
      for (let j = 0; j < count; j++) {
        const left = Number(i === j) - dot(pull, gradients[j]) - (rig.isDifferential ? 1 / count : 0);
        const [a, b, weight] = [rows[i], rows[j], (share * left) / variance];
        for (let k = 0; k < a.columns.length; k++)
          for (let l = 0; l < b.columns.length; l++)
            information[a.columns[k] * size + b.columns[l]] += weight * a.slopes[k] * b.slopes[l];
      }
    }
  }
}
