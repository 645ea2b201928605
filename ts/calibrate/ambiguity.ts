// What a linearised solve leaves out of an anchor's uncertainty: its mirror image, and ranges that it never came to fit.
import type { Settings } from "../estimator/settings";
import { TIE_COST } from "../fit/layout";
import { Plane } from "../geometry/plane";
import { AXES, distance, scale, subtract, type Vector3 } from "../geometry/vector";
import { positionOf, sigmaOf } from "../sensors/radio/places";
import type { Values } from "./solve/findings";
import type { FoundPoint } from "./types";

type Anchors = Values["anchors"];

/** Each of `errors` is one sigma of a further, independent error. */
function widened(anchor: FoundPoint, errors: Vector3[]): FoundPoint {
  const covariance = anchor.covariance.map((entry, index) =>
    errors.reduce((sum, error) => sum + error[Math.floor(index / 3)] * error[index % 3], entry),
  );
  const sigma = [0, 4, 8].map((index) => Math.sqrt(covariance[index])) as Vector3;
  const isRevealed = anchor.isRevealed && sigma.every((now, axis) => now < 2 * anchor.sigma[axis]);
  return { ...anchor, covariance, sigma, isRevealed };
}

/**
 * Over a level path, an anchor's image in it has the same ranges. Its covariance becomes the second moment of the two, at
 * the odds that its given position leaves. `assumed` are those that the guess could not tell from their images.
 */
export function withMirrors(anchors: Anchors, given: Settings, path: Vector3[], assumed: string[] = []): Anchors {
  const plane = new Plane(path);
  const points = Object.values(anchors).map(({ value }) => value);
  const isSideStated = given.start.side !== undefined && points.length >= 3 && new Plane(points).isFlat;
  const judged = Object.entries(anchors).map(([id, anchor]) => {
    const [{ value }, place] = [anchor, given.anchors[id]];
    const image = plane.reflectPoint(value);
    const squares = path.reduce((sum, at) => sum + (distance(at, value) - distance(at, image)) ** 2, 0);
    const isOpen = assumed.includes(id) || squares / path.length < TIE_COST * given.ranges.sigma ** 2;
    const said = positionOf(place);
    if (!isOpen || anchor.change === 0 || (!said && isSideStated)) return [id, anchor] as const;
    const against = said ? (distance(image, said) ** 2 - distance(value, said) ** 2) / (2 * sigmaOf(place) ** 2) : 0;
    return [id, widened(anchor, [scale(subtract(image, value), (1 + Math.exp(against)) ** -0.5)])] as const;
  });
  return Object.fromEntries(judged);
}

/** An anchor is no surer than what the fit leaves unexplained. `missOf` gives that by id, m. */
export function withMisses(anchors: Anchors, missOf: (id: string) => number): Anchors {
  const judged = Object.entries(anchors).map(([id, anchor]) => {
    const miss = missOf(id);
    return [
      id,
      miss
        ? widened(
            anchor,
            AXES.map((way) => scale(way, miss)),
          )
        : anchor,
    ] as const;
  });
  return Object.fromEntries(judged);
}
