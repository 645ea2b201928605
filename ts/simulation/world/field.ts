// A smooth random function of position and attitude: a sum of waves whose spectrum is that of a Gaussian kernel.
import type { Pose } from "../../geometry/pose";
import { rotate } from "../../geometry/quaternion";
import { AXES, scale } from "../../geometry/vector";
import type { Random } from "./random";

const WAVES = 32;
const COORDINATES = 12;

/** The position and the body's axes, scaled so that a small turn of one radian moves them as far as a metre does. */
export const coordinatesOf = ({ position, orientation }: Pose): number[] => [
  ...position,
  ...AXES.flatMap((axis) => scale(rotate(orientation, axis), Math.SQRT1_2)),
];

export type PoseField = (coordinates: readonly number[]) => number;

/** Its variance is 1, and its values at a distance d are correlated by exp(-(d / reach)²). */
export function createField(random: Random, reachMetres: number): PoseField {
  const waves = Array.from({ length: WAVES }, () => ({
    phase: 2 * Math.PI * random.uniform(),
    slopes: Float64Array.from({ length: COORDINATES }, () => (Math.SQRT2 / reachMetres) * random.gaussian()),
  }));
  return (coordinates) => {
    let sum = 0;
    for (const { phase, slopes } of waves) {
      let angle = phase;
      for (let k = 0; k < COORDINATES; k++) angle += slopes[k] * coordinates[k];
      sum += Math.cos(angle);
    }
    return Math.sqrt(2 / WAVES) * sum;
  };
}
