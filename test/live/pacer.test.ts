import { createEstimator } from "../../ts/estimator/create";
import { Pacer } from "../../ts/estimator/pacer";
import { feed, simulate } from "../../ts/simulation/simulate";
import { score } from "../../ts/simulation/score";

const STEP = 0.1;

/** `cost` gives a solve's length in steps, and `arrival` the clock's time at which a step's samples are there. */
function pace(count, cost, arrival = (step) => step * STEP) {
  let now = 0;
  const pacer = new Pacer(() => 50 + now, STEP, 14);
  const steps = Array.from({ length: count }, (_, step) => {
    now = Math.max(now, arrival(step));
    const effort = pacer.begin(step * STEP);
    if (effort !== "skip") {
      now += STEP * cost(effort, step);
      pacer.end();
    }
    return { effort, lag: (now - arrival(step)) / STEP };
  });
  const efforts = steps.map(({ effort }) => effort);
  return { efforts, lags: steps.map(({ lag }) => lag), kinds: (from = 0) => [...new Set(efforts.slice(from))] };
}

test("with no clock every step is the same", () => {
  expect(new Pacer(undefined, STEP, 14).begin(0)).toBe("full");
});

test("spare time goes to exploring, and a fair load to neither that nor shedding", () => {
  expect(pace(100, () => 0.05).kinds()).toEqual(["explore"]);
  expect(pace(100, () => 0.4).kinds(10)).toEqual(["full"]);
});

test("one slow solve, such as the start's, costs no rival", () => {
  expect(pace(100, (_, step) => (step === 12 ? 8 : 0.1)).kinds()).toEqual(["explore", "full"]);
});

test("where shedding the rivals is enough, no solve is skipped", () => {
  const { kinds, lags } = pace(500, (effort) => (effort === "leader" ? 0.3 : 2));
  expect(kinds()).toContain("leader");
  expect(kinds()).not.toContain("skip");
  expect(Math.max(...lags)).toBeLessThan(8);
});

test("solves that are slow only now and then are shed too", () => {
  const { lags } = pace(500, (effort, step) => (effort !== "leader" && step % 5 === 0 ? 8 : 0.1));
  expect(Math.max(...lags)).toBeLessThan(15);
});

test.each([2, 5])("solves of %i steps shed the rivals, then are skipped just enough, and all comes back", (length) => {
  const { efforts, lags, kinds } = pace(600, (_, step) => (step < 400 ? length : 0.1));
  expect(efforts.indexOf("leader")).toBeLessThan(efforts.indexOf("skip"));
  const solved = efforts.slice(100, 400).filter((effort) => effort !== "skip");
  expect(solved.length / 300).toBeCloseTo(1 / length, 1);
  expect(Math.max(...lags.slice(100))).toBeLessThan(length + 1);
  expect(kinds(450)).toEqual(["explore"]);
});

test("however far behind it is, it solves before the window has passed", () => {
  const marks = pace(300, () => 100).efforts.map((effort) => (effort === "skip" ? "-" : "S"));
  expect(
    Math.max(
      ...marks
        .join("")
        .split("S")
        .map(({ length }) => length),
    ),
  ).toBe(14);
});

test("a link that becomes slower is not taken for overload", () => {
  const delayed = (step) => step * STEP + (step > 50 ? 5 : 0);
  expect(pace(200, () => 0.1, delayed).kinds(60)).toEqual(["explore"]);
  expect(pace(200, () => 0.7, delayed).kinds(60)).toEqual(["leader"]);
});

describe("an estimator with a clock", () => {
  const simulation = simulate("room");

  /** A solve lies between two readings of the clock that no estimate separates. */
  async function fly(solveSeconds) {
    let [now, readings] = [0, 0];
    const estimator = await createEstimator(simulation.config, { clock: () => (now += readings++ ? solveSeconds : 0) });
    const [estimates, sheddings, lags] = [[], [], []];
    estimator.on("status", ({ shedding }) => sheddings.push(shedding));
    estimator.on("estimate", (estimate) => estimates.push(estimate) && lags.push(now - estimate.time));
    for (const sample of simulation.samples()) {
      [now, readings] = [Math.max(now, sample.time), 0];
      feed(estimator, [sample]);
    }
    const settled = estimates.filter(({ time }) => time > 10);
    return { settled, lag: lags.at(-1), sheddings: [...new Set(sheddings)], solves: estimator.status.solves };
  }

  test("explores when idle, and under overload says what it sheds, keeps up and keeps its accuracy", async () => {
    const [idle, slow] = [await fly(0.001), await fly(2 * STEP)];
    expect(idle.solves.explored).toBeGreaterThan(20);
    expect(idle).toMatchObject({ sheddings: ["nothing"], solves: { skipped: 0 } });
    expect(slow.sheddings).toEqual(["nothing", "hypotheses", "solves"]);
    expect(slow.solves.skipped).toBeGreaterThan(120);
    expect(slow.lag).toBeLessThan(3 * STEP);
    expect(slow.settled).toHaveLength(idle.settled.length);
    const [good, worse] = [idle, slow].map(({ settled }) => score(simulation, settled).positionRmse);
    expect(worse).toBeLessThan(1.5 * good);
  });
});
