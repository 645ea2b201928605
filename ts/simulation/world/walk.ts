import { add, addScaled, subtract, type Vector3, type Vector3Like } from "../../geometry/vector";
import { createRandom } from "./random";

const KNOT_SECONDS = 0.25;
/** 48 days. The walk stands still after that. */
const KNOTS = 2 ** 24;

/**
 * A random walk from `start`, of `sigma` per root second, that can be read at any time and in any order with no
 * history: Lévy's construction halves the span down to the knot, and each midpoint's draw is seeded by its place.
 */
export function createWalk(
  seed: number,
  name: string,
  start: Vector3Like,
  sigma: number,
): (seconds: number) => Vector3 {
  const draw = (knot: number, knots: number): Vector3 =>
    createRandom(seed, `${name} ${knot}`).vector(sigma * Math.sqrt(knots * KNOT_SECONDS));

  function endsOf(interval: number): [Vector3, Vector3] {
    let [low, high] = [add(start, [0, 0, 0]), add(start, draw(KNOTS, KNOTS))];
    for (let first = 0, half = KNOTS / 2; half >= 1; half /= 2) {
      const middle = add(addScaled(low, subtract(high, low), 0.5), draw(first + half, half / 2));
      if (interval < first + half) high = middle;
      else [low, first] = [middle, first + half];
    }
    return [low, high];
  }

  let [cached, ends] = [0, endsOf(0)];
  return (seconds) => {
    const place = Math.min(Math.max(seconds / KNOT_SECONDS, 0), KNOTS - 1);
    const interval = Math.floor(place);
    if (interval !== cached) [cached, ends] = [interval, endsOf(interval)];
    return addScaled(ends[0], subtract(ends[1], ends[0]), place - interval);
  };
}
