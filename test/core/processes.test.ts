import { loadCore } from "../../ts/core/core";
import { Intervals } from "../../ts/core/intervals";
import { Problem } from "../../ts/core/problem";
import { Window } from "../../ts/core/window";
import { expectRowsClose, expectSymmetricClose, matrix, range } from "./dense";
import { GRAVITY, STEP, tumble } from "./motion";
import { readCovariance } from "./oracle";
import { CONSTANT, setProcess } from "./processes";
import { BACKENDS, buildScene } from "./scene";
import { disturb, takeStep } from "./variables";
import { weigh } from "./weighing";

describe.each(BACKENDS)("a process on %s", (backend) => {
  test.each([
    [{ kind: "constant" }, 0],
    [{ kind: "random walk", density: 0.02 }, 0.02 ** 2],
  ])("that is declared as %j adds a variance of %f a second", async (process, growth) => {
    const problem = new Problem(await loadCore(backend), STEP, GRAVITY);
    const block = problem.blocks.add({ key: "unseen", size: 3, prior: { sigma: 1 }, process });
    const lane = problem.addLane("motion", 1);
    const window = new Window(problem, 6);
    const interval = new Intervals(problem, 1).at(1);
    weigh({ lane, record: lane.append(interval) }, 1);
    window.begin(tumble(0));
    window.clearPrior();
    for (const unknown of ["velocity", "attitude", "position", block]) window.prior.hold(unknown, [0.01, 0.01, 0.01]);
    range(5).forEach(() => window.append(interval));
    window.solve(1, 0);
    window.invert();
    window.walkBack(0, (index, covariance) => {
      const expected = matrix(3, 3, (i, j) => (i === j ? 0.01 ** 2 + growth * index * STEP : 0));
      const actual = matrix(3, 3, (i, j) => covariance.entry(block, i, block, j));
      expectSymmetricClose(actual, expected, 1e-12);
    });
  });

  // No dense solve could judge this: it would lose every digit.
  test.each([1e-20, 1e-60])("with a variance of %f gives what a constant does", async (variance) => {
    const [actual, expected] = await Promise.all(
      [variance, 0].map(async (variance) => {
        const scene = await buildScene(backend, { nodes: 4, slots: 7, moving: 7 });
        const { window, blocks } = scene;
        for (const index of range(3, 1)) {
          scene.processes(index).fill(CONSTANT);
          for (const block of blocks) setProcess(window, index, block, { ...CONSTANT, variance });
        }
        disturb(scene, 0.003);
        const { cost, logVolume } = scene.factorize();
        window.invert();
        let oldest;
        window.walkBack(0, (_, covariance) => (oldest = readCovariance(scene, covariance)));
        return [[cost], [logVolume], takeStep(scene).ofEachNode.flat(), ...oldest];
      }),
    );
    expectRowsClose(actual, expected, 1e-8);
  });
});
