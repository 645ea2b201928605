// A first guess of where a site stands on the Earth: the turn and the shift that best carry the receiver's recent path
// onto the estimate's, once that path is long enough to show the turn.
import { fromYaw, rotate } from "../../geometry/quaternion";
import { centroid, subtract, type Vector3 } from "../../geometry/vector";

const MOST_PAIRS = 64;
const [LEAST_PAIRS, PAIR_METRES] = [6, 0.5];
/** Its errors over the path's reach, which is about the turn's sigma, rad. */
const MOST_DOUBT = 0.4;

interface Pair {
  local: Vector3;
  world: Vector3;
  /** Of the one against the other, m. */
  sigma: number;
}

export interface Fit {
  /** From east to the world's x, rad. */
  rotation: number;
  /** One point in both frames. */
  local: Vector3;
  world: Vector3;
}

function fit(pairs: readonly Pair[]): Fit | undefined {
  const [local, world] = [centroid(pairs.map((pair) => pair.local)), centroid(pairs.map((pair) => pair.world))];
  const arms = pairs.map((pair) => [subtract(pair.world, world), subtract(pair.local, local)]);
  const mean = (term: (a: Vector3, b: Vector3, i: number) => number): number =>
    arms.reduce((sum, [a, b], i) => sum + term(a, b, i), 0) / arms.length;
  const rotation = Math.atan2(
    mean((a, b) => a[0] * b[1] - a[1] * b[0]),
    mean((a, b) => a[0] * b[0] + a[1] * b[1]),
  );
  const misses = mean((a, b, i) => {
    const [x, y] = subtract(rotate(fromYaw(rotation), a), b);
    return x * x + y * y + pairs[i].sigma ** 2;
  });
  return misses < MOST_DOUBT ** 2 * mean(([x, y]) => x * x + y * y) ? { rotation, local, world } : undefined;
}

export class Alignment {
  private pairs: Pair[] = [];

  /** `local` is east, north and up of some fix. What came first may have been spoiled by a wall, so it may be left out. */
  add(pair: Pair): Fit | undefined {
    const [x, y] = subtract(pair.world, this.pairs.at(-1)?.world ?? [Infinity, 0, 0]);
    if (Math.hypot(x, y) < PAIR_METRES) return undefined;
    this.pairs = [...this.pairs.slice(1 - MOST_PAIRS), pair];
    for (let count = this.pairs.length; count >= LEAST_PAIRS; count >>= 1) {
      const found = fit(this.pairs.slice(-count));
      if (found) return found;
    }
    return undefined;
  }

  /** For an estimate that starts afresh. */
  clear(): void {
    this.pairs = [];
  }
}
