import { Statistics } from "../../ts/graph/statistics";
import { MAX_ROWS } from "../../wasm/rows";
import { expectRowsClose, expectSymmetricClose, pick, quadratic, range } from "./dense";
import {
  linearize,
  measureRows,
  readCovariance,
  readPrior,
  schurComplement,
  solveDensely,
  statisticsOf,
} from "./oracle";
import { PROCESSES } from "./processes";
import { EVERY_FACTOR, NO_IMU } from "./records";
import { BACKENDS, buildScene } from "./scene";
import { disturb, takeStep } from "./variables";

// Between them they leave every remainder of a strip, in the front and among the slots that move.
const CONSTANT_SLOTS = [0, 1, 2, 3, 4, 10, 19, 53];
const MOVING_OF_SLOTS = [
  [1, 1],
  [1, 10],
  [2, 5],
  [3, 3],
  [4, 4],
  [4, 14],
  [5, 6],
  [6, 16],
  [7, 9],
  [8, 19],
  [9, 12],
  [23, 40],
];
const SHAPES = [
  ...CONSTANT_SLOTS.map((slots) => ({ slots, moving: 0 })),
  ...PROCESSES.flatMap((process) => MOVING_OF_SLOTS.map(([moving, slots]) => ({ slots, moving, process }))),
  { records: { ...NO_IMU, range: 8 } },
  // More rows than are summed at once: single ones, those of a larger record, and a batch that is just full.
  { slots: 53, process: "mixed", records: { imu: 1, displacement: 2, range: 2 * MAX_ROWS + 3 } },
  { process: "mixed", records: { range: MAX_ROWS - 1, displacement: MAX_ROWS / 6 + 3, imu: 1 } },
  { records: { range: MAX_ROWS, imu: 1 } },
];

describe.each(BACKENDS)("the sparse algebra on %s", (backend) => {
  describe.each(SHAPES)("against dense algebra, with %j", (shape) => {
    /** One node has left already, so the prior is dense, and the nodes have moved from its centre. */
    async function sceneOf(nodes) {
      const scene = await buildScene(backend, { records: EVERY_FACTOR, ...shape, nodes: nodes + 1 });
      disturb(scene, 0.003);
      expect(scene.window.marginalizeOldest()).toBe(true);
      disturb(scene, 0.003);
      return scene;
    }

    // The scenes are seeded, so those of four nodes are all alike, and one dense solve serves them.
    let ofFour;
    const oracleOf = (scene) => {
      const dense = linearize(scene);
      return { dense, solved: solveDensely(dense) };
    };
    beforeAll(async () => (ofFour = oracleOf(await sceneOf(4))));
    afterAll(() => (ofFour = undefined));

    test.each([
      [1, 0],
      [4, 0],
      [4, 30],
    ])("gives the cost, the volume and the step of %i nodes, with a damping of %i", async (nodes, damping) => {
      const scene = await sceneOf(nodes);
      const { dense, solved } = nodes === 4 ? ofFour : oracleOf(scene);
      const expected = damping === 0 ? solved : solveDensely(dense, damping);
      expect(scene.cost() / dense.cost).toBeCloseTo(1, 12);
      const { cost, logVolume } = scene.factorize(damping);
      expect(cost / dense.cost).toBeCloseTo(1, 12);
      expect(logVolume).toBeCloseTo(expected.logVolume, 7);
      const { ofEachNode, gain } = takeStep(scene);
      expect(gain / expected.gain).toBeCloseTo(1, 8);
      expectRowsClose([ofEachNode.flat()], [dense.ofNode.flat().map((variable) => expected.step[variable])], 1e-7);
    });

    test.each([0, 2, 3])("gives the covariance of each of 4 nodes, back to node %i", async (first) => {
      const scene = await sceneOf(4);
      const { dense, solved } = ofFour;
      const expectThatOf = (index, actual) =>
        expectSymmetricClose(readCovariance(scene, actual), pick(solved.covariance, dense.ofNode[index]), 1e-7);
      scene.factorize();
      expect(scene.window.invert()).toBe(true);
      const visited = [];
      scene.window.walkBack(first, (index, actual) => (visited.push(index), expectThatOf(index, actual)));
      expect(visited).toEqual(range(4 - first, first).reverse());
      expectThatOf(3, scene.window.covariance);
    });

    test("gives each row's leverage", async () => {
      const scene = await sceneOf(4);
      const { core, window } = scene;
      const { leverage } = core.functions;
      const { dense, solved } = ofFour;
      scene.factorize();
      window.invert();
      const [actual, expected] = [[], []];
      function compareBatch(index, batch) {
        measureRows(scene, index, batch, dense).forEach((rows, position) => {
          const { lane, record } = batch[position];
          const first = position * rows.length;
          const variances = rows.map((row) => quadratic(solved.covariance, row));
          expected.push(
            ...variances,
            variances.reduce((sum, variance) => sum + variance),
          );
          actual.push(...range(rows.length, first).map((row) => leverage(core.handle, lane.address, record, row, 1)));
          actual.push(leverage(core.handle, lane.address, record, first, rows.length));
        });
      }
      window.walkBack(1, (index) => {
        for (const { factor, batch } of scene.problem.lanes) {
          const factors = scene.factors(index, factor);
          for (let i = 0; i < factors.length; i += batch) compareBatch(index, factors.slice(i, i + batch));
        }
      });
      const apart = (values) => values.map((value) => [value]);
      expectRowsClose(apart(actual), apart(expected), 5e-7);
    });

    test("gives each noise and each process the sums that the hat matrix does", async () => {
      const scene = await sceneOf(4);
      const { problem, window, blocks } = scene;
      const expected = statisticsOf(scene, ofFour.dense, ofFour.solved);
      const statistics = new Statistics(problem);
      scene.factorize();
      window.invert();
      statistics.clear();
      window.walkBack(1, (index) => window.addStatistics(index));
      const noises = range(problem.noiseCount).map((index) => statistics.ofNoise({ index }));
      const actual = [...noises, ...blocks.flatMap((block) => statistics.ofProcess(block))];
      const asRows = (all) => all.map((sums) => Object.keys(expected[0]).map((key) => sums[key]));
      expectRowsClose(asRows(actual), asRows(expected), 1e-7);
    });

    test("marginalises to the Schur complement of the first interval, cost included", async () => {
      const scene = await sceneOf(3);
      const { window } = scene;
      const { whole, ofNode, size } = linearize(scene, 2);
      const survivors = [window.state(1), window.state(2)];
      expect(window.marginalizeOldest()).toBe(true);
      expectSymmetricClose(readPrior(scene), schurComplement(whole, [...ofNode[1], size]), 1e-9);
      expect([window.count, window.state(0), window.state(1)]).toEqual([2, ...survivors]);
      expect(window.editPrior().centre).toEqual(survivors[0]);
    });
  });
});
