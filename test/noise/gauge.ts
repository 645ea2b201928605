// The real solver on a linear problem. The body is pinned to the origin, so a reading measures its block, or zero.
import { TUNING } from "../../ts/config/tuning";
import { IDENTITY } from "../../ts/geometry/quaternion";
import { loadCore } from "../../ts/graph/core";
import { admitBlocks } from "../../ts/graph/entries";
import { Intervals } from "../../ts/graph/intervals";
import { Problem } from "../../ts/graph/problem";
import { Window } from "../../ts/graph/window";
import { Learner } from "../../ts/noise/learning";

export const STEP = 0.1;
export const NODES = 10;
const PINNED = 1e-6;
const HALF_WINDOW = NODES / 2;

/** `declare` is given the learner and the blocks. What it returns is on the gauge too. */
export async function createGauge(declare, { learnsNoise = true } = {}) {
  const problem = new Problem(await loadCore(), STEP, 9.81, TUNING.tailSigmas);
  const learner = new Learner(problem, learnsNoise);
  const [pins, lane] = [
    ["smoothness", "coast"].map((name) => problem.addLane(name, 1)),
    problem.addLane("barometer", 50),
  ];
  const pinned = learner.noise({ rows: 1, sigma: PINNED });
  const declared = declare(learner, problem.blocks);
  const window = new Window(problem, NODES);
  const intervals = new Intervals(problem, NODES);

  window.begin({ position: [0, 0, 0], velocity: [0, 0, 0], orientation: IDENTITY });
  const prior = window.editPrior();
  prior.clear(window.node(0));
  for (const part of ["position", "velocity", "attitude"]) prior.hold(part, [PINNED, PINNED, PINNED]);
  for (const block of problem.blocks.active) prior.hold(block, block.priorIn(window).sigmas);
  learner.write(window, 0);

  let steps = 0;
  /** Takes one step with these readings, each a `value`, a `noise` and perhaps a `block`. */
  function step(readings = []) {
    if (window.count === NODES) window.marginalizeOldest();
    const interval = intervals.at(++steps);
    for (const pin of pins) pin.use(pin.append(interval), pinned);
    for (const { value, noise, block } of readings) {
      const record = lane.append(interval);
      lane.set(record, "ALTITUDE", value);
      lane.bind(record, "OFFSET", block);
      lane.use(record, noise);
    }
    admitBlocks(problem, [window], () => {});
    window.append(interval);
    window.foresee();
    solve();
  }

  function solve() {
    window.editPrior();
    if (window.solve(20, 1e-9) !== "converged" || !window.invert()) throw new Error(`Step ${steps} did not solve`);
  }

  /** Steps for so long, and learns as the tracker does. */
  function learnFor(seconds: number, readingsOfStep) {
    for (let left = Math.round(seconds / STEP); left > 0; left--) {
      const readings = readingsOfStep();
      step(readings);
      if (steps % HALF_WINDOW !== 0) continue;
      learner.learn(window, HALF_WINDOW, HALF_WINDOW * readings.length);
      learner.write(window, window.last);
    }
  }

  return { ...declared, window, step, solve, learnFor };
}
