// The ways in which a slot's value b' may follow from the value b before: b' = retention b + drift + noise.
import { range } from "./dense";

export const CONSTANT = { retention: 1, drift: 0, variance: 0 };

const varianceOf = (random) => 10 ** (-6 + 3 * random.uniform());
const KINDS = {
  "random walk": (random) => ({ retention: 1, drift: 0, variance: varianceOf(random) }),
  "Gauss-Markov": (random) => ({
    retention: Math.min(1, 0.02 + 1.2 * random.uniform()),
    drift: 0.002 * random.gaussian(),
    variance: varianceOf(random),
  }),
  renewal: (random) => ({ retention: 0, drift: 0.002 * random.gaussian(), variance: varianceOf(random) }),
};

/** In the last, both the slots that move and their kinds change from node to node. */
export const PROCESSES = [...Object.keys(KINDS), "mixed"];

export const shuffled = (count: number, random) =>
  range(count)
    .map((item) => [random.uniform(), item])
    .sort((a, b) => a[0] - b[0])
    .map(([, item]) => item);

/** Returns a function that draws each slot's process for one more node. */
export function processDealer({ slots, moving, process }, random) {
  const lasting = shuffled(slots, random);
  const anyKind = () => Object.values(KINDS)[shuffled(Object.keys(KINDS).length, random)[0]];
  return () =>
    (process === "mixed" ? shuffled(slots, random) : lasting).map((rank) =>
      rank < moving ? (KINDS[process] ?? anyKind())(random) : CONSTANT,
    );
}

export function setProcess(window, index: number, block, { retention, drift, variance }) {
  window.setProcess(block, index, 0, retention, drift, variance);
}
