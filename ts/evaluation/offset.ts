// Finds the offset between two clocks from the motion. Short displacements are compared after the best rotation, so
// neither the frames nor an odometry's drift matter.
import { InputError } from "../errors";
import { rotate } from "../geometry/quaternion";
import { AXES, dot, subtract, type Vector3, type Vector3Like } from "../geometry/vector";
import { bestRotation } from "./align";
import { following, GRID_SECONDS, interpolating, type Sampler, type Trajectory } from "./pairs";

/** Over the longer trajectory. The search costs its square. */
const MAX_INSTANTS = 1500;
const STRIDE_SECONDS = 1;
const MIN_SHARED_INSTANTS = 20;
const MAX_MISFIT = 0.25;
/** Another offset, at least this many strides away, must fit clearly worse. */
const RIVAL_STRIDES = 3;
const LEAST_RIVAL_MISFIT = 1e-3;
const RESOLUTION_SECONDS = 1e-4;

type Displacements = (Vector3 | undefined)[];

const spanOf = (poses: Trajectory): number => poses[poses.length - 1].time - poses[0].time;
const knownIn = (moves: Displacements): number => moves.filter(Boolean).length;

/** From 0, where `b[k - lag]` is `a[k]` turned, to 1, where they are unrelated or too few are shared. */
function misfit(a: Displacements, b: Displacements, lag: number, leastShared: number): number {
  const products = AXES.map(() => [0, 0, 0]);
  let [shared, energy] = [0, 0];
  for (let k = Math.max(0, lag); k < Math.min(a.length, b.length + lag); k++) {
    const from = a[k];
    const to = b[k - lag];
    if (!from || !to) continue;
    shared++;
    energy += dot(from, from) + dot(to, to);
    for (let i = 0; i < 3; i++) for (let j = 0; j < 3; j++) products[i][j] += from[i] * to[j];
  }
  if (shared < leastShared || !(energy > 0 && energy < Infinity)) return 1;
  const turn = bestRotation(products);
  return 1 - (2 * AXES.reduce((sum, axis, i) => sum + dot(rotate(turn, axis), products[i]), 0)) / energy;
}

/** What to add to the truth's stamps, s. The two must share at least half of the shorter. */
export function findTimeOffset(
  estimate: Trajectory,
  truth: Trajectory,
  { maxGap, point }: { maxGap: number; point?: Vector3Like },
): number {
  const step = Math.max(GRID_SECONDS, Math.max(spanOf(estimate), spanOf(truth)) / MAX_INSTANTS);
  const stride = Math.max(STRIDE_SECONDS, 2 * step);
  const isFlat = estimate[0].isFlat || truth[0].isFlat;
  const displacements = (sample: Sampler, start: number, span: number): Displacements =>
    Array.from({ length: Math.ceil(span / step) }, (_, k) => {
      const [from, to] = [sample(start + k * step), sample(start + k * step + stride)];
      const move = from && to && subtract(to.position, from.position);
      return move && isFlat ? [move[0], move[1], 0] : move;
    });
  const [bodyAt, truthAt] = [interpolating(estimate, maxGap), interpolating(truth, maxGap)];
  const own = displacements(point ? following(bodyAt, point) : bodyAt, estimate[0].time, spanOf(estimate));
  const actual = displacements(truthAt, truth[0].time, spanOf(truth));
  const leastShared = Math.max(MIN_SHARED_INSTANTS, Math.min(knownIn(own), knownIn(actual)) / 2);

  const lags = Array.from({ length: own.length + actual.length + 1 }, (_, k) => k - actual.length)
    .map((lag) => ({
      offset: estimate[0].time - truth[0].time + lag * step,
      cost: misfit(own, actual, lag, leastShared),
    }))
    .sort((a, b) => a.cost - b.cost);
  const refined = (best: (typeof lags)[number]): typeof best => {
    for (let reach = step / 2; reach > RESOLUTION_SECONDS / 2; reach /= 2) {
      for (const offset of [best.offset - reach, best.offset + reach]) {
        const moved = displacements(truthAt, estimate[0].time - offset, spanOf(estimate));
        const cost = misfit(own, moved, 0, leastShared);
        if (cost < best.cost) best = { offset, cost };
      }
    }
    return best;
  };
  const best = refined(lags[0]);
  const refusal = (cause: string): InputError => new InputError(`--time-offset auto: ${cause}. Give it in seconds`);
  if (best.cost > MAX_MISFIT) {
    throw refusal("at no offset do the two move alike for half of the shorter. Check that they are of one flight");
  }
  const other = lags.find(({ offset }) => Math.abs(offset - best.offset) > RIVAL_STRIDES * stride);
  const rival = other && refined(other);
  if (rival && rival.cost < Math.max(2 * best.cost, LEAST_RIVAL_MISFIT)) {
    const both = [best, rival].map(({ offset }) => offset.toFixed(2)).join(" s and ");
    throw refusal(`the motion repeats or is too even, so ${both} s fit alike`);
  }
  return Number(best.offset.toFixed(4));
}
