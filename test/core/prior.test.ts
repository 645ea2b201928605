import * as L from "../../wasm/layout";
import { exp, rotate } from "../../ts/geometry/quaternion";
import { dot, expectRowsClose, expectSymmetricClose, invert, matrix, times, transpose } from "./dense";
import { linearize, readCovariance, readPrior, solveDensely } from "./oracle";
import { BACKENDS, buildScene } from "./scene";
import { disturb, takeStep, unknownsOf } from "./variables";

describe.each(BACKENDS)("the prior on %s", (backend) => {
  test("that reweighs a constant after its node has left is as if it had always had that weight", async () => {
    const [actual, expected] = await Promise.all(
      [0.5, 0.02].map(async (sigma) => {
        const scene = await buildScene(backend, { nodes: 3, slots: 1, moving: 0 });
        const { window, blocks } = scene;
        const prior = window.editPrior();
        prior.clear(window.node(0));
        for (const part of ["velocity", "attitude", "position"]) prior.hold(part, [0.3, 0.3, 0.3]);
        prior.holdAt(blocks[0], [0], [sigma]);
        disturb(scene, 0.01);
        expect(window.marginalizeOldest()).toBe(true);
        if (sigma !== 0.02) window.reweigh(blocks[0], sigma ** -2, 0.02 ** -2);
        const { cost, logVolume } = scene.factorize();
        return [[cost], [logVolume], takeStep(scene).step];
      }),
    );
    expectRowsClose(actual, expected, 1e-9);
  });

  describe.each([0, 1, 3, 4, 10, 14, 19, 53])("with %i slots", (slots) => {
    /** One node under a dense prior, and a combination of its last variable with a velocity. */
    async function marginalized() {
      const scene = await buildScene(backend, { slots, moving: slots >> 1 });
      disturb(scene, 0.003);
      expect(scene.window.marginalizeOldest()).toBe(true);
      const unknowns = unknownsOf(scene);
      const direction = unknowns
        .map(() => 0)
        .with(1, -0.5)
        .with(-1, 1);
      const combination = unknowns.map((unknown, i) => [...unknown, direction[i]]).filter((term) => term[2] !== 0);
      return { scene, prior: scene.window.editPrior(), direction, combination };
    }

    test("is carried to a state that has turned away from it", async () => {
      const { scene } = await marginalized();
      disturb(scene, 0.3);
      const dense = linearize(scene);
      expect(scene.factorize().cost / dense.cost).toBeCloseTo(1, 12);
      scene.window.invert();
      const covariance = readCovariance(scene, scene.window.covariance);
      expectSymmetricClose(covariance, solveDensely(dense).covariance, 1e-7);
      expectSymmetricClose(invert(covariance).inverse, dense.information, 1e-7);
    });

    test("gains the cost of a measurement with each belief, wherever the node lies", async () => {
      const [{ scene, prior, combination }, plain] = [await marginalized(), await marginalized()];
      const { window } = scene;
      const centre = window.position(0);
      prior.believe(combination, 0.7, 9);
      prior.hold("position", [0.1, 0.2, 0.4]);
      for (const one of [scene, plain.scene]) disturb(one, 0.05);
      const valueOf = (unknown, part) => window.state(0)[unknown]?.[part] ?? window.value(unknown, 0, part);
      const measured = combination.reduce((sum, [unknown, part, share]) => sum + share * valueOf(unknown, part), 0);
      const residuals = [3 * (measured - 0.7), ...window.position(0).map((x, i) => (x - centre[i]) / (0.1 * 2 ** i))];
      expect(scene.cost() - plain.scene.cost()).toBeCloseTo(0.5 * dot(residuals, residuals), 8);
    });

    test("turns the errors of one part of the state, and their couplings", async () => {
      const { scene, prior } = await marginalized();
      const turn = (vector) => rotate(exp([0.3, -1.1, 0.6]), vector);
      const before = readPrior(scene);
      const columns = matrix(before.length, before.length, (i, j) => +(i === j)).map((column) =>
        column.toSpliced(L.POSITION, 3, ...turn(column.slice(L.POSITION, L.POSITION + 3))),
      );
      prior.turn("position", turn);
      expectSymmetricClose(readPrior(scene), times(transpose(columns), times(before, columns)), 1e-12);
    });
  });
});
