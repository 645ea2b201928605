import { readdirSync } from "node:fs";
import { FACTORS } from "../../wasm/generated/layouts";
import * as L from "../../wasm/layout";
import { BY_BLOCK, MAX_ROWS, ROW } from "../../wasm/rows";
import { addScaled } from "../../ts/geometry/vector";
import { expectRowsClose, range } from "./dense";
import { STEP, tumble } from "./motion";
import { measureRows } from "./oracle";
import { FACTOR_NAMES, layoutOf, RECORDS } from "./records";
import { BACKENDS, buildScene } from "./scene";
import { differentiate, disturb } from "./variables";

const rowsOf = (name) => FACTORS[name].PARTS * FACTORS[name].PART_ROWS;

/** One call's worth of records. Each node has its own values. */
const sceneOf = (backend, name, options = {}) =>
  buildScene(backend, {
    records: { [name]: Math.min(5, Math.floor(MAX_ROWS / rowsOf(name))) },
    moving: 16,
    ...options,
  });

function residualsOf(scene) {
  const factors = scene.factors(1);
  const [{ lane, record }] = factors;
  scene.window.measure(lane, 1, record, factors.length);
  return range(factors.length * rowsOf(lane.factor)).map((row) => lane.residual(row));
}

function expectJacobian(scene, rows) {
  const numeric = differentiate(scene, () => residualsOf(scene));
  const analytic = rows.map((row) => row.slice(0, -1));
  expectRowsClose(analytic, numeric, 1e-7);
}

test("every file in wasm/factors/ has an entry in records.ts", () => {
  const names = readdirSync("wasm/factors").map((file) =>
    file.replace(/\.ts$/, "").replace(/-(.)/g, (_, letter) => letter.toUpperCase()),
  );
  expect(FACTOR_NAMES.toSorted()).toEqual(names.sort());
});

describe.each(FACTOR_NAMES)("the %s factor", (name) => {
  test("fits in the solver's rows", () => {
    expect(FACTORS[name].BLOCK_VALUES).toBeLessThanOrEqual(ROW - BY_BLOCK);
    expect(rowsOf(name)).toBeLessThanOrEqual(MAX_ROWS);
  });

  test("has no field that its entry leaves at zero, where a wrong term would hide", async () => {
    const { core, factors } = await sceneOf("js", name);
    const isSet = ({ offset, size }) =>
      factors(1).some(({ record }) => range(size, record + offset).some((at) => core.heap[at] !== 0));
    expect(layoutOf(name).filter((field) => !isSet(field))).toEqual([]);
  });

  describe.each(BACKENDS)("on %s", (backend) => {
    describe.each([
      ["at rest", 0, 0],
      ["near the truth", 1, 0.002],
      ["far from the truth", 1, 0.3],
      ["at two radians a step", 20, 0.05],
    ])("%s", (_, spin, sigma) => {
      test.each([
        ["all", 1],
        ["some", 0.5],
        ["none", 0],
      ])("has the Jacobian of central differences, with slots for %s of its block values", async (_, bound) => {
        const scene = await sceneOf(backend, name, { spin, bound });
        disturb(scene, sigma);
        const rows = measureRows(scene, 1, scene.factors(1)).flat();
        expect(rows.map((row) => row.at(-1))).toEqual(residualsOf(scene));
        expectJacobian(scene, rows);
      });
    });

    test("gives a record the same rows alone as among others", async () => {
      const scene = await sceneOf(backend, name);
      disturb(scene, 0.05);
      const alone = scene.factors(1).flatMap((factor) => measureRows(scene, 1, [factor])[0]);
      expectRowsClose(alone, measureRows(scene, 1, scene.factors(1)).flat(), 1e-14);
    });

    test("does not heed the sign of a quaternion", async () => {
      const scene = await sceneOf(backend, name);
      disturb(scene, 0.05);
      const before = measureRows(scene, 1, scene.factors(1)).flat();
      for (const at of range(4, scene.window.node(1) + L.ORIENTATION)) scene.core.heap[at] *= -1;
      expectRowsClose(measureRows(scene, 1, scene.factors(1)).flat(), before, 1e-14);
    });

    test("leaves what its equation does at the truth", async () => {
      const { weight, residuals } = RECORDS[name];
      const actual = residualsOf(await sceneOf(backend, name));
      const expected = residuals?.({ from: tumble(0), to: tumble(STEP) });
      actual.forEach((residual, row) => {
        if (expected) expect(residual).toBeCloseTo(expected[row % rowsOf(name)], 10);
        else expect(Math.abs(weight * residual)).toBeLessThan(0.01);
      });
    });
  });
});

describe.each(BACKENDS)("on %s", (backend) => {
  test.each([
    ["displacement", (from) => ({ position: from.position })],
    [
      "imu",
      (from, to) => ({
        velocity: from.velocity.with(2, to.velocity[2]),
        position: addScaled(from.position, from.velocity, STEP).with(2, to.position[2]),
      }),
    ],
  ])(
    "a still node gives the %s factor its own residual, and the Jacobian that it has at rest",
    async (name, atRest) => {
      const scene = await sceneOf(backend, name, { bound: 1 });
      const { window } = scene;
      disturb(scene, 0.05);
      const moving = residualsOf(scene);
      window.setStill(1, true);
      const rows = measureRows(scene, 1, scene.factors(1)).flat();
      expect(rows.map((row) => row.at(-1))).toEqual(moving);
      window.setState(1, { ...window.state(1), ...atRest(window.state(0), window.state(1)) });
      expectJacobian(scene, rows);
    },
  );

  test.each([-0.5, 0.5])("a height that is a bound holds only from below, at %f m over it", async (excess) => {
    const scene = await buildScene(backend, { records: { height: 1 } });
    const [{ lane, record }] = scene.factors(1);
    lane.set(record, "HEIGHT", lane.get(record, "HEIGHT") - excess);
    expect(residualsOf(scene)[0]).toBeCloseTo(excess, 12);
    lane.set(record, "IS_BOUND", 1);
    expect(residualsOf(scene)[0]).toBeCloseTo(Math.min(0, excess), 12);
    expectJacobian(scene, measureRows(scene, 1, scene.factors(1)).flat());
  });
});
