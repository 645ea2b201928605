import { addScaled, centroid, cross, dot, norm, scale, subtract, unit, type Vector3 } from "./vector";

/** Anchors that lie this close to a plane, as a share of their spread, leave a mirror image worth testing. */
const FLAT_SHARE = 0.15;

/** The plane that best fits some anchors. */
export class Plane {
  readonly centre: Vector3;
  /** It points upwards. */
  readonly normal: Vector3;
  /** Root mean square distances of the anchors: from the centre, and from the plane, m. */
  readonly spread: number;
  readonly thickness: number;
  readonly isLine: boolean;

  constructor(points: readonly Vector3[]) {
    this.centre = centroid(points);
    const offsets = points.map((point) => subtract(point, this.centre));
    const rms = (measure: (offset: Vector3) => number): number =>
      Math.sqrt(offsets.reduce((sum, offset) => sum + measure(offset) ** 2, 0) / offsets.length);
    this.spread = rms(norm);
    const normal = leastAxis(offsets.map((offset) => scale(offset, 1 / this.spread)));
    this.isLine = !normal;
    this.normal = normal ? scale(normal, normal[2] < 0 ? -1 : 1) : [0, 0, 1];
    this.thickness = rms((offset) => dot(offset, this.normal));
  }

  get isFlat(): boolean {
    return this.thickness < FLAT_SHARE * this.spread;
  }

  height(point: Vector3): number {
    return dot(subtract(point, this.centre), this.normal);
  }

  reflectPoint(point: Vector3): Vector3 {
    return addScaled(point, this.normal, -2 * this.height(point));
  }

  reflectVector(vector: Vector3): Vector3 {
    return addScaled(vector, this.normal, -2 * dot(vector, this.normal));
  }
}

/** The scatter matrix's least axis is the greatest of its adjugate, which vanishes for points on a line. */
function leastAxis(offsets: Vector3[]): Vector3 | undefined {
  const [a, b, c] = [0, 1, 2].map((axis) =>
    offsets.reduce<Vector3>((sum, offset) => addScaled(sum, offset, offset[axis] / offsets.length), [0, 0, 0]),
  );
  const adjugate = [cross(b, c), cross(c, a), cross(a, b)];
  let axis = adjugate.reduce((longest, row) => (norm(row) > norm(longest) ? row : longest));
  if (!(norm(axis) > 1e-6)) return undefined;
  for (let i = 0; i < 30; i++) axis = unit([dot(adjugate[0], axis), dot(adjugate[1], axis), dot(adjugate[2], axis)]);
  return axis;
}
