import { Window } from "../../ts/core/window";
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
