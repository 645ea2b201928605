// A window on the tumbling flight, at the truth, with exact measurements.
import * as L from "../../wasm/layout";
import { type Backend, Core, loadCore } from "../../ts/core/core";
import { Intervals } from "../../ts/core/intervals";
import { Problem } from "../../ts/core/problem";
import { Window } from "../../ts/core/window";
import { createRandom } from "../../ts/world/random";
import { range } from "./dense";
import { GRAVITY, integrator, STEP, tumble } from "./motion";
import { processDealer, setProcess, shuffled } from "./processes";
import { fillRecord, layoutOf, RECORDS } from "./records";
import { weigh } from "./weighing";

export const BACKENDS: Backend[] = ["wasm", "js"];

const DEFAULTS = {
  nodes: 2,
  slots: 16,
  /** How many of the slots move at each node, and how. */
  moving: 6,
  process: "random walk",
  /** How many records of each factor an interval has. */
  records: { imu: 1, displacement: 2, range: 7 } as Record<string, number>,
  /** The share of the records' block values that have a slot, while there are slots to give. */
  bound: 0.8,
  spin: 1,
};
export type Scene = Awaited<ReturnType<typeof buildScene>>;

/** Gives a record's block values slots from all over the border, no two the same. */
function bindAtRandom(lane, record, { slots, bound }, random) {
  const free = shuffled(slots, random);
  const blockFields = layoutOf(lane.factor).filter(({ isBlock }) => isBlock);
  return blockFields.flatMap(({ field, size }) => {
    const dealt = range(size).map(() => (random.uniform() < bound ? (free.pop() ?? L.NO_SLOT) : L.NO_SLOT));
    lane.bind(record, field, { slots: dealt });
    return dealt;
  });
}

/** Weights differ between records and between parts, and some records are left out. */
function weighVariously(factor, position: number) {
  const { weight, tolerance } = RECORDS[factor.lane.factor];
  const weights = range(factor.lane.parts).map((part) => weight * (1 + 0.05 * position - 0.2 * part));
  weigh(factor, position % 6 === 3 ? 0 : weights, tolerance);
}

function holdAtTruth(window: Window, blocks) {
  const { prior } = window;
  prior.clear(window.node(0));
  prior.hold("velocity", [0.22, 0.24, 0.26]);
  prior.hold("attitude", [0.28, 0.3, 0.32]);
  prior.hold("position", [0.34, 0.36, 0.38]);
  for (const block of blocks) prior.hold(block, [0.1]);
  const sum = blocks.map((block) => [block, 0, 1]);
  prior.believe(sum, 0, 1);
}

export async function buildScene(backend: Backend | Core, changes: Partial<typeof DEFAULTS> = {}) {
  const options = { ...DEFAULTS, ...changes };
  const { nodes, records, spin } = options;
  const random = createRandom(1, "scene");
  const core = backend instanceof Core ? backend : await loadCore(backend);
  const problem = new Problem(core, STEP, GRAVITY);
  const blocks = range(options.slots).map((slot) =>
    problem.blocks.add({ key: `${slot}`, size: 1, prior: { sigma: 1 }, process: { kind: "constant" } }),
  );
  const lanes = Object.entries(records).map(([name, count]) => problem.addLane(name, count));
  const window = new Window(problem, nodes + 1, options.moving);
  const intervals = new Intervals(problem, nodes);
  const integrate = integrator(core);

  function addFactor(lane, interval, position: number) {
    const start = (interval.step - 1) * STEP;
    const fraction = position < 2 ? position : random.uniform();
    const [from, to, instant] = [0, 1, fraction].map((share) => tumble(start + share * STEP, spin));
    const record = lane.append(interval);
    fillRecord(lane, record, { from, to, instant, fraction, start, spin, random, integrate });
    const factor = { lane, record, slots: bindAtRandom(lane, record, options, random) };
    weighVariously(factor, position);
    return factor;
  }

  // Kept apart from the core's memory, for the oracles. Intervals keep their addresses as the window slides.
  const given = new Map();
  const dealProcesses = processDealer(options, random);
  window.begin(tumble(0, spin));
  for (const index of range(nodes - 1, 1)) {
    const interval = intervals.at(index);
    const factors = lanes.flatMap((lane) => range(lane.capacity).map((i) => addFactor(lane, interval, i)));
    const processes = dealProcesses();
    window.append(interval);
    window.setState(index, tumble(index * STEP, spin));
    processes.forEach((process, slot) => setProcess(window, index, blocks[slot], process));
    given.set(interval.address, { factors, processes });
  }
  holdAtTruth(window, blocks);

  const givenAt = (index: number) => given.get(window.interval(index).address);
  const chain = () => [core.handle, window.prior.address, window.node(0), window.count] as const;
  return {
    core,
    problem,
    window,
    blocks,
    random,
    /** Those of the interval that ends at a node: all, or one lane's. */
    factors: (index: number, name?: string) =>
      givenAt(index).factors.filter(({ lane }) => lane.factor === (name ?? lane.factor)),
    processes: (index: number) => givenAt(index).processes,
    cost: () => (core.functions.evaluateCost(...chain()), core.heap[L.COST]),
    factorize(damping = 0) {
      expect(core.functions.factorize(...chain(), damping)).toBeTruthy();
      return { cost: core.heap[L.COST], logVolume: core.heap[L.LOG_VOLUME] };
    },
    /** The prior and the nodes, less each node's note of where it was last eliminated. */
    snapshot() {
      const first = window.prior.address;
      const memory = core.heap.slice(first, window.node(window.count));
      for (const index of range(window.count)) memory[window.node(index) + L.ELIMINATION - first] = 0;
      return memory;
    },
  };
}
