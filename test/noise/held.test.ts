import { HeldValues } from "../../ts/sensors/common/held";
import { createRandom } from "../../ts/simulation/world/random";
import { sum, times } from "./numerics";

/** How many repeats of the last reading it takes to be found. */
const repeatsToFind = (held, values) => 1 + times(1000, () => held.isHeld(values)).indexOf(true);

function afterLive(count, read) {
  const held = new HeldValues(1);
  const alarms = times(count, (i) => held.isHeld([read(i)])).filter(Boolean).length;
  held.isHeld([-99]);
  return { held, alarms };
}

test("a fine sensor is held at its second repeat, and live again at its first change", () => {
  const { held, alarms } = afterLive(1000, createRandom(1, "fine").gaussian);
  expect(alarms).toBe(0);
  expect(repeatsToFind(held, [-99])).toBe(2);
  expect(held.isHeld([1])).toBe(false);
});

test.each([2, 4, 10])("one of %d levels is held once its run has a chance of 1 in 10,000", (levels) => {
  const random = createRandom(1, "coarse");
  const trials = times(100, () => afterLive(2000, () => Math.floor(levels * random.uniform())));
  expect(sum(trials.map(({ alarms }) => alarms)) / 200_000).toBeLessThan(2e-4);
  const repeats = sum(trials.map(({ held }) => repeatsToFind(held, [-99]))) / 100;
  expect(Math.abs(repeats - Math.ceil(Math.log(1e4) / Math.log(levels)))).toBeLessThan(1);
});

test("a logger that writes each reading three times is not held", () => {
  expect(afterLive(3000, (i) => Math.floor(i / 3)).alarms).toBe(0);
});

test("a long hold does not excuse the next one", () => {
  const { held } = afterLive(1000, (i) => i);
  repeatsToFind(held, [-99]);
  held.isHeld([7]);
  expect(repeatsToFind(held, [7])).toBe(2);
});

test("a reading that has never varied is never held", () => {
  expect(repeatsToFind(new HeldValues(1), [5])).toBe(0);
});

test("a reading of several parts is held only when all of them are", () => {
  const held = new HeldValues(3);
  expect(times(500, (i) => held.isHeld([0, i, 9.81]))).not.toContain(true);
  expect(repeatsToFind(held, [0, 499, 9.81])).toBe(2);
});
