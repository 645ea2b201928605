import { LearningSchedule } from "../../ts/noise/schedule";
import { createRandom } from "../../ts/simulation/world/random";

const SHORTEST = 9;

/** The steps at which passes come. `variance` is that of 16 residuals a step, which were foreseen to have 1. */
function passes(steps, change, variance = () => 1) {
  const [schedule, random, found] = [new LearningSchedule(), createRandom(1, "schedule"), []];
  for (let step = 0; step < steps; step++) {
    const stood = schedule.advance(SHORTEST);
    const squares = Array.from({ length: 16 }, () => variance(step) * random.gaussian() ** 2);
    if (stood > 0) {
      expect(stood).toBe(step - (found.at(-1) ?? -SHORTEST));
      found.push(step);
      schedule.noteChange(change);
    } else schedule.noteInnovations(squares.reduce((sum, square) => sum + square / 2, 0));
  }
  return found;
}
const waits = (steps) => steps.slice(1).map((step, i) => step - steps[i]);

test("while passes change the noise much, they come as often as they may", () => {
  expect(new Set(waits(passes(200, 0.15)))).toEqual(new Set([SHORTEST]));
});

test("while they change little, they grow rarer by up to four times", () => {
  expect(waits(passes(400, 0.01)).slice(-5)).toEqual(Array(5).fill(4 * SHORTEST));
});

test("a sudden rise of the noise brings a pass within half a second", () => {
  const onset = passes(400, 0.01).at(-3) + SHORTEST;
  const next = passes(400, 0.01, (step) => (step < onset ? 1 : 3)).find((step) => step >= onset);
  expect(next - onset).toBeLessThanOrEqual(5);
});
