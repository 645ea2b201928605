import * as L from "../../wasm/layout";
import { loosenPrior } from "../../ts/core/prior";
import { dot, expectRowsClose, expectSymmetricClose, invert, minus, pick, range, times } from "./dense";
import { BACKENDS, buildScene, factorsOf, N, readPanels, readPrior } from "./scene";

const CALIBRATIONS = [0, 1, 3, 4, 10, 14, 19, L.MAX_BORDER - 1];

describe.each(BACKENDS)("the sparse algebra on %s", (backend) => {
  describe.each(CALIBRATIONS)("with %i calibration values, against dense algebra", (calibrations) => {
    async function linearized(states) {
      const scene = await buildScene(backend, { states, calibrations });
      scene.disturb(0.003);
      const cost = scene.cost(true);
      const { core, problem } = scene;
      const shape = [core.handle, problem.panel(0), states, problem.width, calibrations] as const;
      return { scene, cost, shape, ...readPanels(scene), ...core.functions };
    }

    test.each([1, 4])("factorises and substitutes %i states", async (states) => {
      const { scene, shape, matrix, gradient, factorize, substitute } = await linearized(states);
      const step = invert(matrix).inverse.map((row) => -dot(row, gradient));
      const out = scene.heap[L.INCREMENTS];
      expect(factorize(...shape)).toBeTruthy();
      expect(substitute(...shape, out) / dot(step, gradient)).toBeCloseTo(-0.5, 8);
      const blockOf = (i) => Math.min(states, Math.floor(i / N));
      expectRowsClose([step.map((_, i) => scene.heap[out + i + (L.BLOCK - N) * blockOf(i)])], [step], 1e-7);
    });

    test.each([1, 2, 4])("inverts the newest %i states of 4", async (depth) => {
      const { scene, shape, matrix, factorize } = await linearized(4);
      factorize(...shape);
      scene.window.invert(depth);
      const { matrix: sparse, isHeld } = readPanels(scene);
      const expected = invert(matrix).inverse.map((row, i) => row.map((value, j) => (isHeld(i, j) ? value : 0)));
      const wanted = range(depth * N + calibrations, (4 - depth) * N);
      expectSymmetricClose(pick(sparse, wanted), pick(expected, wanted), 1e-7);

      const newest = new Float64Array(N * N);
      scene.window.readCovariance(3, newest);
      const rows = range(N).map((i) => [...newest.subarray(i * N, i * N + N)]);
      expectSymmetricClose(rows, pick(expected, range(N, 3 * N)), 1e-7);
    });

    test("gives each row's leverage", async () => {
      const { scene, shape, matrix, factorize } = await linearized(4);
      const { inverse } = invert(matrix);
      factorize(...shape);
      scene.window.invert(3);
      for (const index of [2, 3]) {
        for (const write of Object.values(factorsOf(scene, index))) {
          const rows = write().map((row) => row.slice(0, -1));
          const expected = times(rows, inverse).map((spread, i) => 1 - dot(spread, rows[i]));
          expected.forEach((value, i) => expect(scene.window.redundancy(index, i, 1)).toBeCloseTo(value, 6));
          expect(scene.window.redundancy(index, 1, 2)).toBeCloseTo(expected[1] + expected[2], 6);
        }
      }
    });

    test("marginalises to the Schur complement, cost included", async () => {
      const { scene, cost, matrix, gradient } = await linearized(2);
      const whole = [...matrix.map((row, i) => [...row, gradient[i]]), [...gradient, 2 * cost]];
      const [gone, kept] = [range(N), range(whole.length - N, N)];
      const { inverse } = invert(pick(whole, gone));
      const taken = times(pick(whole, kept, gone), times(inverse, pick(whole, gone, kept)));
      const survivor = scene.window.position(1);
      expect(scene.window.marginalizeOldest()).toBe(true);
      expectSymmetricClose(readPrior(scene), minus(pick(whole, kept), taken), 1e-7);
      expect([scene.window.count, scene.window.position(0)]).toEqual([1, survivor]);
    });

    test("loosening the prior adds to one variance, and moves neither the mean nor the least cost", async () => {
      const { scene } = await linearized(2);
      scene.window.marginalizeOldest();
      const moments = () => {
        const prior = readPrior(scene);
        const { inverse } = invert(pick(prior, range(prior.length - 1)));
        const mean = inverse.map((row) => -dot(row, prior.at(-1)));
        return { inverse, mean, leastCost: dot([...mean, 1], prior.at(-1)) };
      };
      const before = moments();
      loosenPrior(scene.window, calibrations ? L.BLOCK + calibrations - 1 : N - 1, 0.04);
      before.inverse[N + calibrations - 1][N + calibrations - 1] += 0.04;
      const after = moments();
      expectSymmetricClose(after.inverse, before.inverse, 1e-7);
      expectRowsClose([after.mean], [before.mean], 1e-6);
      expect(after.leastCost).toBeCloseTo(before.leastCost, 6);
    });
  });
});
