import { exp, multiply } from "../../ts/geometry/quaternion";
import { add } from "../../ts/geometry/vector";
import { keepNode, windowUpTo } from "../../ts/graph/archive";
import { Window } from "../../ts/graph/window";
import { expectRowsClose, expectSymmetricClose, pick, range } from "./dense";
import { covariancesOf, linearize, schurComplement, solveDensely } from "./oracle";
import { PROCESSES } from "./processes";
import { EVERY_FACTOR } from "./records";
import { BACKENDS, buildScene, lengthenRange } from "./scene";
import { difference, disturb, pointsOf } from "./variables";

const NODES = 6;
const movesOf = (scene, before) => pointsOf(scene).flatMap((point, index) => difference(point, before[index]));

describe.each(BACKENDS)("a solve from a checkpoint on %s", (backend) => {
  describe.each(PROCESSES)("under a %s process", (process) => {
    test.each([
      [5, 1, 4],
      [5, 3, 2],
      [2, 1, 1],
    ])(
      "after a change to interval %i, at a depth of %i, starts at node %i and is the dense one",
      async (changed, depth, first) => {
        const scene = await buildScene(backend, { nodes: NODES, slots: 7, moving: 5, process, records: EVERY_FACTOR });
        const { window } = scene;
        disturb(scene, 0.003);
        // With no iteration it only lays the checkpoints.
        window.solve(0, 0);
        lengthenRange(scene, changed, 0.05);
        window.invalidate(changed);
        const [dense, before] = [linearize(scene), pointsOf(scene)];
        const { step, covariance } = solveDensely(dense);

        window.solve(1, 0, depth);
        expect(pointsOf(scene).slice(0, first)).toEqual(before.slice(0, first));
        expect(pointsOf(scene)[first]).not.toEqual(before[first]);
        covariancesOf(scene).forEach((actual, i) =>
          expectSymmetricClose(actual, pick(covariance, dense.ofNode[i]), 1e-7),
        );
        window.catchUp(0);
        expectRowsClose([movesOf(scene, before)], [dense.ofNode.flat().map((variable) => step[variable])], 1e-7);
      },
    );

    test("gives the dense evidence, while the older nodes lie where they were linearised", async () => {
      const scene = await buildScene(backend, { nodes: NODES, slots: 7, moving: 5, process, records: EVERY_FACTOR });
      const { window } = scene;
      disturb(scene, 0.003);
      window.solve(0, 0);
      lengthenRange(scene, NODES - 1, 0.05);
      window.invalidate(NODES - 1);
      const dense = linearize(scene);
      window.marginalizeOldest();
      window.solve(0, 0, 1);
      // A checkpoint's cost is the least that the nodes before it can have.
      const kept = [...new Set(dense.ofNode.slice(-2).flat()), dense.size];
      const cost = schurComplement(dense.whole, kept).at(-1).at(-1) / 2;
      expect(window.surprisal).toBeCloseTo(cost + solveDensely(dense).logVolume, 7);
    });

    test("converges to the nodes and the cost of a whole solve, but for the older part's curvature", async () => {
      const [shallow, whole] = await Promise.all(
        [2, Infinity].map(async (depth) => {
          const scene = await buildScene(backend, { nodes: NODES, process });
          const { window } = scene;
          window.solve(50, 1e-12);
          const [before, { cost }] = [pointsOf(scene), window];
          lengthenRange(scene, NODES - 1, 0.05);
          window.invalidate(NODES - 1);
          expect(window.solve(50, 1e-12, depth)).toBe("converged");
          window.catchUp(0);
          return [movesOf(scene, before), [window.cost - cost]];
        }),
      );
      expectRowsClose(shallow, whole, 0.02);
    });
  });

  test("is the same in a copy of the window, whatever becomes of the original", async () => {
    const scene = await buildScene(backend, { nodes: NODES, process: "mixed" });
    const copy = new Window(scene.problem, scene.window.capacity);
    disturb(scene, 0.01);
    scene.window.solve(1, 0);
    scene.window.marginalizeOldest();
    scene.window.solve(1, 0, 2);
    copy.copyFrom(scene.window);
    const [original, copied] = [scene.window, copy].map((window) => {
      window.solve(1, 0, 1);
      window.catchUp(0);
      const result = [window.surprisal, ...range(window.count).map((index) => window.state(index))];
      window.solve(3, 0);
      return result;
    });
    expect(copied).toEqual(original);
  });
});

describe.each(BACKENDS)("on %s", (backend) => {
  test("a constant that is weighed anew in the checkpoints is as if it had been in the prior", async () => {
    const [shallow, whole] = await Promise.all(
      [true, false].map(async (isShallow) => {
        const { window, blocks } = await buildScene(backend, { nodes: NODES, slots: 7, moving: 0 });
        if (isShallow) window.solve(0, 0);
        window.reweigh(blocks[3], 100, 5000, 0.04);
        window.solve(0, 0, 1);
        window.invert();
        const { covariance } = window;
        const variances = blocks.map((block) => covariance.variance(block));
        window.solve(1, 0, isShallow ? 1 : Infinity);
        return [variances, blocks.map((block) => window.value(block))];
      }),
    );
    expectRowsClose(shallow, whole, 1e-7);
    expect(shallow[0][3]).toBeLessThan(1 / 4900);
  });

  test("an interval is stale once its node has moved or turned by more than the tolerance", async () => {
    const { window } = await buildScene(backend, { nodes: NODES });
    const nudge = (index, shift, turn) => {
      const { position, orientation, velocity } = window.state(index);
      window.setState(index, {
        position: add(position, shift),
        orientation: multiply(exp(turn), orientation),
        velocity,
      });
    };
    window.solve(0, 0);
    expect([window.staleDepth(0.03, 3), window.oldestStaleDepth(0.03, 2)]).toEqual([1, 2]);
    nudge(4, [0, 0.029, 0], [0.029, 0, 0]);
    expect(window.staleDepth(0.03, 3)).toBe(1);
    nudge(4, [0, 0.002, 0], [0, 0, 0]);
    nudge(2, [0, 0, 0], [0, 0, 0.031]);
    expect([window.staleDepth(0.03, 3), window.oldestStaleDepth(0.03, 2)]).toEqual([2, 4]);
  });

  test.each([2, 3, 5, 9])("a whole flight with the rows of %i intervals at once is as one with all", async (run) => {
    const [parted, whole] = await Promise.all(
      [run, 100].map(async (length) => {
        const scene = await buildScene(backend, { nodes: 11, slots: 7, moving: 5, process: "mixed" });
        disturb(scene, 0.02);
        const kept = range(11).reduce(
          (before, index) => keepNode(scene.window, index, scene.window.interval(index).address, before),
          undefined,
        );
        const window = windowUpTo(scene.problem, kept, length);
        const prior = window.editPrior();
        prior.clear(window.node(0));
        for (const part of ["velocity", "attitude", "position"]) prior.hold(part, [0.3, 0.3, 0.3]);
        for (const block of scene.blocks) prior.hold(block, [0.1]);
        const states = () => range(11).flatMap((index) => window.position(index));
        window.solve(1, 0);
        const first = states();
        expect(window.solve(50, 1e-13)).toBe("converged");
        expect(window.invert()).toBe(true);
        const variances = [];
        window.walkBack(0, (_, covariance) => variances.push(covariance.variance("position")));
        return [first, states(), [window.cost], variances];
      }),
    );
    expectRowsClose(parted.slice(0, 3), whole.slice(0, 3), 1e-12);
    expectRowsClose(parted.slice(3), whole.slice(3), 1e-5);
  });
});
