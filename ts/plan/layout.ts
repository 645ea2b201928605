// The error that one layout of anchors gives at any point: the radios' along each of the axes that they measure best and
// worst, joined by what the rig's other sensors know.
import { IDENTITY } from "../geometry/quaternion";
import { add, addScaled, distance, dot, scale, subtract, type Vector3 } from "../geometry/vector";
import { frameErrors } from "../sensors/radio/anchor-frame";
import { MAX_ANCHORS_IN_BORDER } from "../sensors/radio/paths";
import { isInSight } from "../simulation/world/sight";
import { gradientsOf, LastingErrors } from "./lasting";
import { addOuter, diagonal, eigen, inverse, type Matrix3, sum, times } from "./matrix";
import type { RigModel, Sight } from "./rig";

export interface Anchor {
  position: Vector3;
  /** Of a rough one's place, m. */
  sigma: number;
}

/** What is heard at a point, nearest first, and the covariance of the lasting errors of those distances. */
export interface View {
  point: Vector3;
  sights: Sight[];
  lasting: Float64Array;
}

export interface Solution {
  covariance: Matrix3;
  /** How far the position moves with an error of each distance, and with one of the measured height. */
  gains: Vector3[];
  heightGain: Vector3;
  /** The variance of the height without that measurement, m². */
  freeHeightVariance: number;
}

/** Keeps a point off any anchor, and off a plane or a line of them, where no direction is defined, m. */
const ASIDE = [0.0011, 0.0017, 0.0023];
const LEAST_STRENGTH = 1e-13;
const VAGUE = 1e8;
/** How many of the points the lasting errors are learned from, and how many more for each anchor. */
const [VIEWS, VIEWS_AN_ANCHOR] = [60, 4];

export class Layout {
  private readonly lasting: LastingErrors;
  /** Of a floor that is not given, and is learned from the radios, m². */
  private readonly floorVariance: number = Infinity;

  /** `points` are spread evenly over where the vehicle moves. */
  constructor(
    readonly rig: RigModel,
    readonly anchors: readonly Anchor[],
    points: readonly Vector3[],
  ) {
    const count = Math.min(points.length, VIEWS + VIEWS_AN_ANCHOR * anchors.length);
    // The golden ratio's multiples fall on no row or column of a grid more than on another.
    const pick = (i: number): Vector3 =>
      points[count < points.length ? Math.floor(((i * 0.618034) % 1) * points.length) : i];
    const some = Array.from({ length: count }, (_, i) => pick(i));
    const stops = some.map((point) => ({
      point,
      sights: this.sightsFrom(point),
      heightVariance: rig.heightVariance(point[2], Infinity),
    }));
    const sigmas = anchors.map(({ sigma }) => sigma);
    this.lasting = new LastingErrors(rig, sigmas, stops);
    if (rig.site.models.rangefinder && typeof rig.site.settings.floor !== "number") {
      const informations = some.map((point) => 1 / (this.solve(this.viewFrom(point))?.covariance[2][2] ?? Infinity));
      this.floorVariance = count / informations.reduce((total, one) => total + one);
    }
  }

  viewFrom(point: Vector3): View {
    const sights = this.sightsFrom(point);
    return { point, sights, lasting: this.lasting.along(sights) };
  }

  heightVarianceAt([, , z]: Vector3): number {
    return this.rig.heightVariance(z, this.floorVariance);
  }

  /** Undefined where too little is heard to find the body. `lost` is the place in the view of a sight to do without. */
  solve(view: View, lost = -1): Solution | undefined {
    const { rig } = this;
    const sights = view.sights.filter((_, i) => i !== lost);
    const heightVariance = this.heightVarianceAt(view.point);
    const least = rig.leastAnchors(heightVariance);
    if (!(rig.radio && sights.length >= least) && !rig.locates(sights)) return undefined;
    const alone = this.byDistances(view, sights, lost);
    const own = inverse(alone.covariance);
    const free = sum(own, rig.aidsAt(sights));
    const covariance = inverse(sum(free, diagonal([0, 0, 1 / heightVariance])));
    const gains = alone.gains.map((gain) => times(covariance, times(own, gain)));
    const heightGain = scale(covariance[2], 1 / heightVariance);
    const state = { position: view.point, velocity: scale(ASIDE, 0), orientation: IDENTITY };
    for (const pull of frameErrors(state, rig.site.settings.anchorFrame)) addOuter(covariance, pull);
    return { covariance, gains, heightGain, freeHeightVariance: inverse(free)[2][2] };
  }

  private sightsFrom(point: Vector3): Sight[] {
    const [sights, at]: [Sight[], Vector3] = [[], add(point, ASIDE)];
    this.anchors.forEach(({ position }, anchor) => {
      if (!isInSight(this.rig.site, position, at)) return;
      const metres = distance(at, position);
      sights.push({ anchor, metres, unit: scale(subtract(at, position), 1 / metres) });
    });
    return sights.sort((a, b) => a.metres - b.metres).slice(0, MAX_ANCHORS_IN_BORDER);
  }

  private byDistances(view: View, sights: Sight[], lost: number): Pick<Solution, "covariance" | "gains"> {
    const { rig } = this;
    const count = sights.length;
    if (!rig.radio || count <= Number(rig.isDifferential))
      return { covariance: diagonal([VAGUE, VAGUE, VAGUE]), gains: [] };
    const gradients = gradientsOf(sights, rig.isDifferential);
    const { values, vectors } = eigen(
      gradients.reduce((all, gradient) => addOuter(all, gradient), diagonal([0, 0, 0])),
    );
    const covariance = diagonal([0, 0, 0]);
    const places = sights.map((_, i) => i + Number(lost >= 0 && i >= lost));
    const lasting = (a: readonly Vector3[]): Matrix3 => {
      const result = diagonal([0, 0, 0]);
      for (let i = 0; i < count; i++) {
        const row: Vector3 = [0, 0, 0];
        for (let j = 0; j < count; j++) {
          const entry = view.lasting[places[i] * view.sights.length + places[j]];
          for (let k = 0; k < 3; k++) row[k] += entry * a[j][k];
        }
        addOuter(result, a[i], 1, row);
      }
      return result;
    };
    // Each distance's share in each axis, as a unit vector over the distances.
    const roots = values.map((value) => Math.sqrt(Math.max(LEAST_STRENGTH, value)));
    const shares = gradients.map((gradient) => times(vectors, gradient).map((part, k) => part / roots[k]) as Vector3);
    const own = lasting(shares);
    const pulls = vectors.map((axis, k) => {
      const varianceAt = (strength: number): number => rig.tracked(axis, strength, count) + own[k][k] / strength;
      const strength = curved(roots[k] ** 2, curvatureAlong(axis, sights, rig.isDifferential), varianceAt);
      addOuter(covariance, axis, rig.tracked(axis, strength, count));
      return scale(axis, 1 / Math.sqrt(strength));
    });
    for (let k = 0; k < 3; k++) for (let l = 0; l < 3; l++) addOuter(covariance, pulls[k], own[k][l], pulls[l]);
    const gainOf = (share: Vector3): Vector3 =>
      addScaled(addScaled(scale(pulls[0], share[0]), pulls[1], share[1]), pulls[2], share[2]);
    return { covariance, gains: shares.map(gainOf) };
  }
}

/** The sum of the squares of the distances' second derivatives along an axis, 1/m². */
function curvatureAlong(axis: Vector3, sights: readonly Sight[], isDifferential: boolean): number {
  let [total, squares] = [0, 0];
  for (const { unit, metres } of sights) {
    const bend = (1 - dot(unit, axis) ** 2) / metres;
    [total, squares] = [total + bend, squares + bend * bend];
  }
  return Math.max(0, squares - (isDifferential ? total ** 2 / sights.length : 0));
}

/**
 * In the anchors' plane no distance changes with the height at first, but it does by z²/2d. So an axis's strength is that
 * of the chord over its own error.
 */
function curved(strength: number, curvature: number, varianceAt: (strength: number) => number): number {
  let result = strength;
  for (let round = 0; round < 12; round++) {
    const next = strength + (curvature * varianceAt(result)) / 4;
    if (Math.abs(next / result - 1) < 0.02) return next;
    result = Math.sqrt(result * next);
  }
  return result;
}
