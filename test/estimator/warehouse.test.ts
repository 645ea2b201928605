import { simulate } from "../../ts/simulation/simulate";
import { createRandom } from "../../ts/simulation/world/random";
import { fly, mean, rms } from "./fly";

const warehouse = simulate("warehouse", { duration: 80 });
let run;
beforeAll(async () => (run = await fly(warehouse)));

test("among 256 biased anchors, of which the nearest six answer, it tracks within 0.2 m", () => {
  expect(Object.keys(warehouse.config.anchors)).toHaveLength(256);
  expect(run.rmse()).toBeLessThan(0.1);
  expect(mean(run.during(3).map((estimate) => Number(run.error(estimate) > 0.2)))).toBeLessThan(0.01);
  expect(run.during(3).every(({ phase }) => phase === "tracking")).toBe(true);
  expect(run.resets).toEqual([]);
});

test("its sigmas are neither too small nor idly large", () => {
  const sigmasOff = run.during(3).map(run.sigmasOff);
  expect(mean(sigmasOff.map((sigmas) => Number(sigmas > 3)))).toBeLessThan(0.01);
  expect(rms(sigmasOff)).toBeGreaterThan(0.4);
});

test("each anchor's bias is learned, and remembered once it is out of reach", () => {
  const { links, rangeBias } = run.status;
  const passed = [...new Set(links.filter(({ health }) => health === "silent").map(({ anchor }) => anchor))];
  const { seed, ranges } = warehouse.scenario;
  const biasOf = (id) => ranges.anchorBias * createRandom(seed, `bias ${id}`).gaussian();
  expect(passed.length).toBeGreaterThan(30);
  const misses = passed.map((id) => rangeBias.common + rangeBias.anchors[id] - biasOf(id));
  expect(rms(misses)).toBeLessThan(0.6 * rms(passed.map(biasOf)));
});
