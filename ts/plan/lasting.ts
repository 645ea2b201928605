// The errors that no filter averages out: the ranges' scale, each anchor's bias, and where a rough one
// truly hangs. The estimator learns them as far as the anchors contradict each other, over all of the area.
import { TUNING } from "../config/tuning";
import { centroid, distance, dot, scale, subtract, type Vector3 } from "../geometry/vector";
import { SPEED } from "../simulation/site/flight";
import type { RadioModel } from "../simulation/world/radio";
import { addOuter, diagonal, inverse, invert, type Matrix3, sum, times } from "./matrix";
import type { RigModel, Sight } from "./rig";

const SCALE = 0;
/** A flight that is long enough to learn from, s. */
const FLIGHT_SECONDS = 60;

/** The information of a position that nothing measures, 1/m². */
const VAGUE = 1e-4;

export interface Stop {
  point: Vector3;
  sights: Sight[];
  /** Of its measured height, m². */
  heightVariance: number;
}

/** How one distance changes with the unknowns. */
interface Row {
  columns: number[];
  slopes: number[];
}

/** The least-squares position at a stop, and how far it moves with each distance. */
interface Fit {
  point: Vector3;
  rows: Row[];
  gains: Vector3[];
  covariance: Matrix3;
}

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

  /** `sigmas` are those of the anchors' places. The stops are spread over the area. */
  constructor(
    private readonly rig: RigModel,
    private readonly sigmas: readonly number[],
    stops: readonly Stop[],
  ) {
    const { anchorBias = 0, scale: factor = 1 } = rig.radio ?? {};
    const priors = [factor - 1];
    for (const sigma of sigmas) this.firsts.push(priors.push(anchorBias, ...(sigma > 0 ? [sigma, sigma, sigma] : [])));
    const size = (this.size = priors.length);
    const matrix = (this.covariance = new Float64Array(size * size));
    if (rig.radio && rig.site.settings.learn.rangeBias) {
      const fits = stops.filter(({ sights }) => sights.length > 0).map((stop) => this.learnAt(stop, 1 / stops.length));
      for (let i = 1; i < fits.length && rig.sensesMotion; i += 2)
        this.learnBetween(fits[i - 1], fits[i], 1 / stops.length);
    }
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
        let total = 0;
        for (let k = 0; k < a.columns.length; k++)
          for (let l = 0; l < b.columns.length; l++)
            total += a.slopes[k] * covariance[a.columns[k] * size + b.columns[l]] * b.slopes[l];
        result[i * count + j] = result[j * count + i] = total;
      }
    }
    return result;
  }

  private rowOf({ anchor, unit, metres }: Sight): Row {
    const first = this.firsts[anchor];
    const row = { columns: [SCALE, first], slopes: [metres, 1] };
    if (this.sigmas[anchor] > 0) {
      row.columns.push(first + 1, first + 2, first + 3);
      row.slopes.push(...unit);
    }
    return row;
  }

  /** Adds `weight` times the outer product of two sights' rows to the information. */
  private inform(a: Row, b: Row, weight: number): void {
    const { covariance: information, size } = this;
    for (let k = 0; k < a.columns.length; k++)
      for (let l = 0; l < b.columns.length; l++)
        information[a.columns[k] * size + b.columns[l]] += weight * a.slopes[k] * b.slopes[l];
  }

  /** Learns from the residuals that no position explains, and gives that position's fit. */
  private learnAt({ point, sights, heightVariance }: Stop, share: number): Fit {
    const { rig } = this;
    const { slowError, sigma } = rig.radio as RadioModel;
    // Slow errors come back with the path, so a flight counts for only a few seconds. White noise may be averaged.
    const recurrence = Math.min(1, 4 * (slowError / sigma) ** 2);
    const seconds = 1 / (recurrence / TUNING.repeatSeconds + TUNING.tempering / FLIGHT_SECONDS);
    const count = sights.length;
    const weight = seconds / rig.densityOf(count);
    const gradients = gradientsOf(sights, rig.isDifferential);
    const known = diagonal([VAGUE, VAGUE, VAGUE + 1 / heightVariance]);
    const covariance = inverse(gradients.reduce((matrix, gradient) => addOuter(matrix, gradient, weight), known));
    const rows = sights.map((sight) => this.rowOf(sight));
    const gains = gradients.map((gradient) => scale(times(covariance, gradient), weight));
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < count; j++) {
        const left = Number(i === j) - dot(gains[i], gradients[j]) - (rig.isDifferential ? 1 / count : 0);
        this.inform(rows[i], rows[j], share * weight * left);
      }
    }
    return { point, rows, gains, covariance };
  }

  /** They also bend the way between two points, which what carries the estimate measures too. */
  private learnBetween(from: Fit, to: Fit, share: number): void {
    const drift = diagonal(this.rig.coasted(distance(from.point, to.point) / SPEED));
    // An odometry's own scale is learned from the radios, so it cannot vouch for theirs.
    addOuter(drift, subtract(to.point, from.point), TUNING.odometryScaleSigma ** 2);
    const weights = inverse(sum(sum(from.covariance, to.covariance), drift));
    const [rows, gains] = [
      [...from.rows, ...to.rows],
      [...from.gains.map((gain) => scale(gain, -1)), ...to.gains],
    ];
    gains.forEach((gain, i) => {
      const pull = times(weights, gain);
      gains.forEach((other, j) => this.inform(rows[i], rows[j], share * dot(pull, other)));
    });
  }
}
