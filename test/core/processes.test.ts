import { loadCore } from "../../ts/graph/core";
import { Intervals } from "../../ts/graph/intervals";
import { Problem } from "../../ts/graph/problem";
import { Window } from "../../ts/graph/window";
import { expectRowsClose, expectSymmetricClose, matrix, range } from "./dense";
import { GRAVITY, STEP, tumble } from "./motion";
import { covariancesOf, readCovariance } from "./oracle";
import { CONSTANT, setProcess } from "./processes";
import { BACKENDS, buildScene } from "./scene";
import { disturb, takeStep } from "./variables";
import { gaussian, TAIL_SIGMAS } from "./weighing";

describe.each(BACKENDS)("a process on %s", (backend) => {
  test.each([
    [{ kind: "constant" }, () => 0.01 ** 2],
    [{ kind: "random walk", density: 0.02 }, (index) => 0.01 ** 2 + 0.02 ** 2 * index * STEP],
    [{ kind: "gauss-markov", decay: () => 0.3 }, (index) => 0.5 ** 2 + (0.01 ** 2 - 0.5 ** 2) * Math.exp(-0.6 * index)],
  ])("that is declared as %j has the variance of its closed form", async (process, varianceAt) => {
    const problem = new Problem(await loadCore(backend), STEP, GRAVITY, TAIL_SIGMAS);
    const block = problem.blocks.add({ key: "unseen", size: 3, sigma: 0.5, process });
    const lanes = ["coast", "smoothness"].map((name) => problem.addLane(name, 1));
    const noise = problem.addNoise();
    const window = new Window(problem, 6);
    const interval = new Intervals(problem, 1).at(1);
    for (const lane of lanes) lane.use(lane.append(interval), noise);
    window.begin(tumble(0));
    window.setNoise(noise, 0, gaussian(1));
    const prior = window.editPrior();
    prior.clear(window.node(0));
    for (const unknown of ["velocity", "attitude", "position", block]) prior.hold(unknown, [0.01, 0.01, 0.01]);
    range(5).forEach(() => (window.append(interval), window.foresee()));
    window.solve(1, 0);
    window.invert();
    window.walkBack(0, (index, covariance) => {
      const expected = matrix(3, 3, (i, j) => (i === j ? varianceAt(index) : 0));
      const actual = matrix(3, 3, (i, j) => covariance.entry(block, i, block, j));
      expectSymmetricClose(actual, expected, 1e-12);
    });
  });

  // The columns that a short panel leaves spare must not gather what the panels before it left there.
  test.each([1, 3, 4, 7])(
    "in %i tight slots keeps its variance on a long way back from a whole panel",
    async (moving) => {
      const [nodes, sigma, retention] = [200, 1e-6, 0.9];
      const scene = await buildScene(backend, { nodes, slots: 8, moving: 0 });
      const { window, blocks } = scene;
      const tight = { retention, drift: 0, variance: sigma ** 2 * (1 - retention ** 2) };
      for (const index of range(nodes - 1, 1))
        for (const block of blocks.slice(0, index === nodes - 1 ? 8 : moving)) setProcess(window, index, block, tight);
      // Beside this prior on each and on their sum, the factors say next to nothing.
      window.editPrior().believe(
        blocks.map((block) => [block, 0, 1]),
        0,
        sigma ** -2,
      );
      for (const block of blocks) window.editPrior().believe([[block, 0, 1]], 0, sigma ** -2);
      scene.factorize();
      const [oldest] = covariancesOf(scene);
      expect(oldest.flat().every(Number.isFinite)).toBe(true);
      // The diagonal of the inverse of I + 1 1ᵀ, in eight dimensions.
      expect(oldest.at(-8).at(-8) / sigma ** 2).toBeCloseTo(8 / 9, 4);
    },
  );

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
