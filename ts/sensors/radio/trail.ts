// Ranges to one anchor from along the path, and where they put it.
import { heightBand, TUNING } from "../../config/tuning";
import { type Locus, missOf, multilaterate } from "../../geometry/multilateration";
import { Plane } from "../../geometry/plane";
import { median } from "../../geometry/statistics";
import { addScaled, AXES, cross, norm, scale, solveNormal, subtract, unit, type Vector3 } from "../../geometry/vector";

const MOST_RANGES = 300;
const LEAST_RANGES = 20;
/** The errors of the ranges and of the path are slow. So this many ranges count as one, and all as no more than the second. */
const RANGES_ALIKE = 5;
const MOST_INDEPENDENT = 20;
/** A fix's sigma may be this share of the anchor's distance, within which a range is near enough linear. */
const LINEAR_SHARE = 0.06;
/** The ranges may miss a fix by this many of a usual one's sigmas. */
const MOST_SCATTER = 2.5;
/** A miss counts as no more than this many of the median one. */
const CLIPPED_MEDIANS = 4;

export const NEEDS = {
  ranges: "ranges to it",
  motion: "more motion",
  turn: "a path that leaves its straight line",
  climb: "a path that leaves its plane, to rule out the mirror image",
  breadth: "a wider or a nearer path",
  agreement: "ranges that fit one position",
};

export interface Fix {
  position: Vector3;
  /** Along its worst axis, m. */
  sigma: number;
  /** Of the ranges about it, and no less than a usual one's sigma, m. */
  scatter: number;
  /** How far off in height the mirror image lies, where a ground robot cannot rule it out, m. */
  mirrorMetres: number;
}

/** No anchor lies under `floor`. A body that `isLevel` never sees an anchor's height well, and has no need to. */
export interface Terrain {
  floor: number;
  isLevel: boolean;
}

/** A root mean square that a few wild values do not sway. */
export function robustRms(values: readonly number[]): number {
  const limit = CLIPPED_MEDIANS * median(values.map(Math.abs));
  return Math.sqrt(values.reduce((sum, value) => sum + Math.min(value ** 2, limit ** 2), 0) / values.length);
}

export class Trail {
  /** Each is centred on the antenna. The oldest comes first. */
  ranges: Locus[] = [];

  /** A full trail thins its older half, where the path has drifted most. */
  add(range: Locus): void {
    if (this.ranges.push(range) > MOST_RANGES) this.ranges = this.ranges.filter((_, i) => i > MOST_RANGES / 2 || i % 2);
  }

  missesOf(position: Vector3, newest = Infinity): number[] {
    return this.ranges.slice(-newest).map((range) => missOf(range, position));
  }

  /** The fix, or what is still missing. `usualSigma` is that of one range. */
  locate(usualSigma: number, { floor, isLevel }: Terrain): Fix | string {
    const { ranges } = this;
    if (ranges.length < LEAST_RANGES) return NEEDS.motion;
    const plane = new Plane(ranges.map(({ centre }) => centre));
    if (plane.isLine || this.widthIn(plane) < 2 * usualSigma) return NEEDS.turn;
    const sides = [1, -1].map((side) => {
      const position = multilaterate(ranges, plane, side);
      return { position, rms: robustRms(this.missesOf(position)) };
    });
    const [upper, lower] = sides[0].position[2] >= sides[1].position[2] ? sides : sides.reverse();
    const isFloorBetween = lower.position[2] < floor - heightBand() && upper.position[2] > floor;
    // A floor picks the side only where the ranges do not speak against that.
    const prefersUpper = (isLevel || isFloorBetween) && upper.rms < Math.max(usualSigma, Math.SQRT2 * lower.rms);
    const [best, mirror] = prefersUpper || upper.rms <= lower.rms ? [upper, lower] : [lower, upper];
    if (!(best.rms < MOST_SCATTER * usualSigma)) return NEEDS.agreement;

    const scatter = Math.max(usualSigma, best.rms);
    const independent = Math.min(MOST_INDEPENDENT, ranges.length / RANGES_ALIKE);
    const sigma = this.dilutionAt(best.position, isLevel) * (scatter / Math.sqrt(independent));
    const apart = subtract(best.position, mirror.position);
    const lead = (independent * (mirror.rms ** 2 - best.rms ** 2)) / (2 * scatter ** 2);
    const isOpen = lead < TUNING.decisiveLead && !(isFloorBetween && best === upper);
    if (isOpen && Math.hypot(apart[0], apart[1], isLevel ? 0 : apart[2]) > 2 * sigma)
      return isLevel ? NEEDS.turn : NEEDS.climb;
    if (!(sigma < LINEAR_SHARE * median(ranges.map(({ metres }) => metres)))) return NEEDS.breadth;
    return { position: best.position, sigma, scatter, mirrorMetres: isOpen && isLevel ? Math.abs(apart[2]) : 0 };
  }

  /** The root mean square distance of the path from the line through its centre and its furthest point, m. */
  private widthIn({ centre }: Plane): number {
    const offsets = this.ranges.map((range) => subtract(range.centre, centre));
    const along = unit(offsets.reduce((a, b) => (norm(b) > norm(a) ? b : a)));
    return Math.sqrt(offsets.reduce((sum, offset) => sum + norm(cross(offset, along)) ** 2, 0) / offsets.length);
  }

  /** The worst axis's sigma, were all the ranges worth one with a sigma of 1. */
  private dilutionAt(position: Vector3, isLevel: boolean): number {
    // On level ground a height that is wholly open must leave the other axes their answer.
    let rows = AXES.map((axis) => scale(axis, isLevel ? 1e-4 * axis[2] : 0));
    for (const { centre } of this.ranges) {
      const sight = unit(subtract(position, centre));
      rows = rows.map((row, axis) => addScaled(row, sight, sight[axis] / this.ranges.length));
    }
    return Math.sqrt(Math.max(...AXES.slice(0, isLevel ? 2 : 3).map((axis, i) => solveNormal(rows, axis)[i])));
  }
}
