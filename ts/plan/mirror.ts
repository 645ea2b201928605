// A second place that fits the distances: the image of the first in the anchors' plane.
import { TUNING } from "../config/tuning";
import { Plane } from "../geometry/plane";
import { addScaled, distance, dot, subtract, unit, type Vector3 } from "../geometry/vector";
import { gradientsOf } from "./lasting";
import type { Layout, Solution, View } from "./layout";
import { addOuter, diagonal, inverse, times } from "./matrix";

export interface Mirror {
  /** From the body to its image, m. */
  offset: Vector3;
  /** The image's against the true place's, for a body that stands there. */
  odds: number;
  /** Whether moving about shows which is which. */
  yieldsToMotion: boolean;
}

const ITERATIONS = 6;
/** An image that is closer than this is a part of the same peak. */
const APART_SIGMAS = 3;

/** Undefined where there is none, or where the configuration rules it out. `lost` is as in `Layout.solve`. */
export function mirrorOf(layout: Layout, view: View, { covariance }: Solution, lost = -1): Mirror | undefined {
  const { rig } = layout;
  const { point, lasting } = view;
  const sights = view.sights.filter((_, i) => i !== lost);
  const { floor, start } = rig.site.settings;
  if (!rig.radio || rig.locates(sights) || start.position) return undefined;
  const anchors = sights.map(({ anchor }) => layout.anchors[anchor].position);
  // Where the height is known, the mirror is the upright plane that fits the anchors best.
  const isLevel = layout.heightVarianceAt(point) < Infinity;
  const yieldsToMotion = rig.sensesMotion && !isLevel;
  // After a loss, only an image that lasts matters.
  if (yieldsToMotion && lost >= 0) return undefined;
  const tall = sights[sights.length - 1].metres;
  const plane = new Plane(
    isLevel
      ? anchors.flatMap(([x, y]): Vector3[] => [
          [x, y, -tall],
          [x, y, tall],
        ])
      : anchors,
  );
  if (!isLevel && plane.isFlat && start.side === (plane.height(point) > 0 ? "above" : "below")) return undefined;

  const misfitsAt = (place: Vector3): number[] => {
    const misfits = anchors.map((anchor) => distance(point, anchor) - distance(place, anchor));
    const mean = rig.isDifferential ? misfits.reduce((sum, one) => sum + one) / misfits.length : 0;
    return misfits.map((misfit) => misfit - mean);
  };
  let image = plane.reflectPoint(point);
  for (let round = 0; round < ITERATIONS; round++) {
    const seen = sights.map((sight, i) => ({ ...sight, unit: unit(subtract(image, anchors[i])) }));
    const [gradients, misfits] = [gradientsOf(seen, rig.isDifferential), misfitsAt(image)];
    const normal = gradients.reduce(
      (all, gradient) => addOuter(all, gradient),
      diagonal([1e-4, 1e-4, isLevel ? 1e9 : 1e-4]),
    );
    const pull = gradients.reduce<Vector3>((sum, gradient, i) => addScaled(sum, gradient, misfits[i]), [0, 0, 0]);
    image = addScaled(image, times(inverse(normal), pull), 1);
  }
  const offset = subtract(image, point);
  const isApart = dot(offset, times(inverse(covariance), offset)) > APART_SIGMAS ** 2;
  if (!isApart || image[2] < (floor ?? -Infinity) - TUNING.standingHeight) return undefined;

  // A standing body's slow errors do not average out, so they hide a misfit as the lasting ones do.
  const { slowVariance, density } = rig.errorsOf(sights.length);
  const squares = misfitsAt(image).reduce(
    (sum, misfit, i) =>
      sum + misfit ** 2 / (slowVariance + density + lasting[view.sights.indexOf(sights[i]) * (view.sights.length + 1)]),
    0,
  );
  return { offset, odds: Math.exp(-squares / 2 / TUNING.tempering), yieldsToMotion };
}
