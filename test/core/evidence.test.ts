// A barometer on a coasting body is linear and Gaussian, so its readings have a joint density in closed form.
import { loadCore } from "../../ts/graph/core";
import { Intervals } from "../../ts/graph/intervals";
import { Problem } from "../../ts/graph/problem";
import { Window } from "../../ts/graph/window";
import { Noise } from "../../ts/noise/noise";
import { createRandom } from "../../ts/simulation/world/random";
import { apply, dot, invert, range, times, transpose } from "./dense";
import { GRAVITY, STEP, tumble } from "./motion";
import { BACKENDS } from "./scene";
import { TAIL_SIGMAS } from "./weighing";

const STEPS = 11;
const SIGMAS = { position: 0.7, velocity: 0.4, offset: 0.3, walk: 0.8, reading: 0.05 };
const [RETENTION, DECAY] = [0.9, 0.2];
/** The offset starts afresh at this step. */
const RENEWAL = 5;
const random = createRandom(1, "altitudes");
const ALTITUDES = range(STEPS).map((i) => Math.sin(0.4 * i) + 0.1 * random.gaussian());

/**
 * What a surprisal has at each step beside the evidence: the 2π of nine unknowns, and the determinant by which the
 * motion's rows are scaled.
 */
const STEP_CONSTANT = 4.5 * Math.log(2 * Math.PI) - 3 * Math.log(STEP) + 1.5 * Math.log(12 / STEP ** 3);

/** The model, run forwards. Each quantity is a row of its coefficients on independent unit noises. */
function generate() {
  let used = 0;
  const zeros = Array(3 + 4 * STEPS).fill(0);
  const fresh = (sigma) => zeros.with(used++, sigma);
  const sum = (...terms) => zeros.map((_, i) => terms.reduce((total, [share, row]) => total + share * row[i], 0));
  let [height, climb, offset] = [SIGMAS.position, SIGMAS.velocity, SIGMAS.offset].map(fresh);
  return range(STEPS, 1).map((step) => {
    const [before, kept] = [climb, step === RENEWAL ? 0 : Math.exp(-DECAY)];
    climb = sum([RETENTION, before], [Math.sqrt(STEP), fresh(SIGMAS.walk)]);
    height = sum([1, height], [STEP / 2, before], [STEP / 2, climb], [Math.sqrt(STEP ** 3 / 12), fresh(SIGMAS.walk)]);
    offset = sum([kept, offset], [Math.sqrt(1 - kept ** 2), fresh(SIGMAS.offset)]);
    return { height, reading: sum([1, height], [1, offset], [1, fresh(SIGMAS.reading)]) };
  });
}

/** Given the first readings: minus the log of their density, and the mean and variance of the height at any step. */
function condition(count: number) {
  const model = generate();
  const [readings, altitudes] = [model.slice(0, count).map(({ reading }) => reading), ALTITUDES.slice(0, count)];
  const { inverse, logDeterminant } = invert(times(readings, transpose(readings)));
  return {
    surprisal: (dot(altitudes, apply(inverse, altitudes)) + logDeterminant + count * Math.log(2 * Math.PI)) / 2,
    heightAt(step: number) {
      const { height } = model[step - 1];
      const shared = apply(readings, height);
      const gain = apply(inverse, shared);
      return { mean: dot(gain, altitudes), variance: dot(height, height) - dot(gain, shared) };
    },
  };
}

/** A window of one node, and a function that adds the next. */
async function startWindow(backend, capacity: number) {
  const problem = new Problem(await loadCore(backend), STEP, GRAVITY, TAIL_SIGMAS);
  const process = { kind: "gauss-markov", decay: () => DECAY };
  const offset = problem.blocks.add({ key: "offset", sigma: SIGMAS.offset, process });
  const [coast, smoothness, barometer] = ["coast", "smoothness", "barometer"].map((name) => problem.addLane(name, 1));
  const [walk, reading] = [SIGMAS.walk, SIGMAS.reading].map(
    (sigma) => new Noise(problem.addNoise().index, { rows: 1, sigma }, TAIL_SIGMAS),
  );
  const window = new Window(problem, capacity);
  const intervals = new Intervals(problem, capacity);
  window.begin({ ...tumble(0), position: [0, 0, 0], velocity: [0, 0, 0] });
  for (const noise of [walk, reading]) window.setNoise(noise, 0, noise.densityIn(window));
  const prior = window.editPrior();
  prior.clear(window.node(0));
  for (const part of ["position", "velocity", "attitude"]) prior.hold(part, Array(3).fill(SIGMAS[part] ?? 0.1));
  prior.hold(offset, [SIGMAS.offset]);

  function advance(step: number) {
    const interval = intervals.at(step);
    const [coasting, smooth, altitude] = [coast, smoothness, barometer].map((lane) => lane.append(interval));
    coast.use(coasting, walk);
    smoothness.use(smooth, walk);
    smoothness.set(smooth, "RETENTION", RETENTION);
    barometer.use(altitude, reading);
    barometer.bind(altitude, "OFFSET", offset);
    barometer.set(altitude, "FRACTION", 1);
    barometer.set(altitude, "ALTITUDE", ALTITUDES[step - 1]);
    if (window.count === capacity) expect(window.marginalizeOldest()).toBe(true);
    window.append(interval);
    window.foresee();
    if (step === RENEWAL) window.renew(offset, window.last);
  }
  return { window, advance };
}

describe.each(BACKENDS)("a linear window on %s", (backend) => {
  test.each([
    ["keeps every node and solves them all", STEPS + 1, Infinity],
    ["keeps every node and solves from its newest checkpoint", STEPS + 1, 1],
    ["slides and solves whole", 4, Infinity],
    ["slides and solves from a checkpoint", 5, 2],
  ])("that %s has the exact evidence, means and variances", async (_, capacity, depth) => {
    const { window, advance } = await startWindow(backend, capacity);
    for (const step of range(STEPS, 1)) {
      advance(step);
      expect(window.solve(5, 1e-9, depth)).toBe("converged");
      const { surprisal, heightAt } = condition(step);
      expect(window.surprisal - step * STEP_CONSTANT).toBeCloseTo(surprisal, 8);
      expect(window.invert()).toBe(true);
      // In between, the older nodes fall behind.
      if (step % 4 !== 3) continue;
      window.catchUp(0);
      window.walkBack(1, (index, covariance) => {
        const { mean, variance } = heightAt(step - window.last + index);
        expect(window.position(index)[2]).toBeCloseTo(mean, 9);
        expect(covariance.varianceOf("position", 2) / variance).toBeCloseTo(1, 8);
      });
    }
  });
});
