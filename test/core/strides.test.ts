import { loadCore } from "../../ts/graph/core";
import { Intervals } from "../../ts/graph/intervals";
import { Problem } from "../../ts/graph/problem";
import { Window } from "../../ts/graph/window";
import { expectRowsClose, range } from "./dense";
import { GRAVITY, STEP, tumble } from "./motion";
import { gaussian, TAIL_SIGMAS } from "./weighing";

const NODES = 13;

/** A barometer reads a block in some intervals. Those in `late` get their reading once the window has been solved. */
async function solveWith(process, read: number[], late: number[] = []) {
  const problem = new Problem(await loadCore(), STEP, GRAVITY, TAIL_SIGMAS);
  const block = problem.blocks.add({ key: "offset", sigma: 0.5, process });
  const [coast, smoothness, barometer] = ["coast", "smoothness", "barometer"].map((name) => problem.addLane(name, 1));
  const noise = problem.addNoise();
  const [window, intervals] = [new Window(problem, NODES), new Intervals(problem, NODES)];
  const measure = (index) => {
    const record = barometer.append(intervals.at(index));
    barometer.bind(record, "OFFSET", block);
    barometer.set(record, "FRACTION", 1);
    barometer.set(record, "ALTITUDE", Math.sin(index));
    barometer.use(record, noise);
  };
  window.begin(tumble(0));
  window.setNoise(noise, 0, gaussian(10));
  const prior = window.editPrior();
  prior.clear(window.node(0));
  for (const unknown of ["velocity", "attitude", "position"]) prior.hold(unknown, [0.1, 0.1, 0.1]);
  prior.hold(block, [0.5]);
  for (const index of range(NODES - 1, 1)) {
    for (const lane of [coast, smoothness]) lane.use(lane.append(intervals.at(index)), noise);
    if (read.includes(index)) measure(index);
    window.append(intervals.at(index));
    window.foresee();
    window.solve(5, 1e-12, 1);
  }
  for (const index of late) {
    measure(index);
    window.noteFactors(index);
  }
  window.solve(5, 1e-12, 1);
  window.invert();
  return {
    moves: range(NODES - 1, 1).filter((index) => window.moves(block, index)),
    result: [[window.value(block), window.position(window.last)[2]], [window.covariance.variance(block)]],
    surprisal: window.surprisal,
  };
}

const SLOW = { kind: "gauss-markov", decay: () => 0.3 };

test.each([
  ["in time", [1, 3, 10, 12], [], [1, 3, 7, 10, 12]],
  ["late", [1, 3, 12], [9, 5], [1, 3, 5, 7, 9, 11, 12]],
])("a slow error that is read %s moves only there or when due, and loses nothing", async (_, read, late, moves) => {
  const [lazy, eager] = [await solveWith({ ...SLOW, stride: 4 }, read, late), await solveWith(SLOW, read, late)];
  expect(lazy.moves).toEqual(moves);
  expect(eager.moves).toEqual(range(NODES - 1, 1));
  expectRowsClose(lazy.result, eager.result, 1e-8);
  expect(lazy.surprisal).toBeCloseTo(eager.surprisal, 7);
});

test("a random walk with a stride has its whole variance wherever it moves", async () => {
  const { moves, result } = await solveWith({ kind: "random walk", density: 0.2, stride: 4 }, []);
  expect(moves).toEqual([4, 8, 12]);
  expect(result[1][0]).toBeCloseTo(0.5 ** 2 + 0.2 ** 2 * 12 * STEP, 10);
});
