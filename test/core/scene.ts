// A window on the tumbling flight, at the truth, with exact measurements.
import { type Backend, Core, loadCore } from "../../ts/graph/core";
import { Intervals } from "../../ts/graph/intervals";
import { Prior } from "../../ts/graph/prior";
import { Problem } from "../../ts/graph/problem";
import { Window } from "../../ts/graph/window";
import { createRandom } from "../../ts/simulation/world/random";
import * as L from "../../wasm/layout";
import { range } from "./dense";
import { GRAVITY, integrator, STEP, tumble } from "./motion";
import { processDealer, setProcess, shuffled } from "./processes";
import { fillRecord, layoutOf, RECORDS } from "./records";
import { gaussian, TAIL_SIGMAS } from "./weighing";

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

/** Records this far apart in an interval share their noises. */
const NOISES_A_PART = 4;

/** Densities differ between records, parts and nodes. Some have a tail on one side only, or are worth less. */
function variousDensity(name: string, turn: number, part: number, index: number) {
  const { weight, tail = 0 } = RECORDS[name];
  return {
    ...gaussian(weight * (1 + 0.05 * turn - 0.12 * part + 0.01 * index)),
    tailBelow: turn === 2 ? 0 : 1.6 * tail,
    tailAbove: tail * (1 + 0.1 * part),
    normalizer: 0.001 * (1 + turn + part + index),
    exponent: tail > 0 && turn % 2 === 1 ? 0.7 : 1,
  };
}

function holdAtTruth(window: Window, blocks) {
  const prior = window.editPrior();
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
  const problem = new Problem(core, STEP, GRAVITY, TAIL_SIGMAS);
  const blocks = range(options.slots).map((slot) =>
    problem.blocks.add({ key: `${slot}`, sigma: 1, process: { kind: "constant" } }),
  );
  const lanes = Object.entries(records).map(([name, count]) => problem.addLane(name, count));
  const noisesOf = lanes.map(({ capacity, parts }) =>
    range(Math.min(capacity, NOISES_A_PART)).map(() => range(parts).map(() => problem.addNoise())),
  );
  const window = new Window(problem, nodes + 1);
  const intervals = new Intervals(problem, nodes);
  const integrate = integrator(core);

  function addFactor(lane, interval, position: number) {
    const start = (interval.step - 1) * STEP;
    const fraction = position < 2 ? position : random.uniform();
    const [from, to, instant] = [0, 1, fraction].map((share) => tumble(start + share * STEP, spin));
    const record = lane.append(interval);
    fillRecord(lane, record, { from, to, instant, fraction, position, start, spin, random, integrate });
    // Some records are left out.
    const noises = position % 6 === 3 ? [] : noisesOf[lane.index][position % NOISES_A_PART];
    if (noises.length > 0) lane.use(record, noises);
    return { lane, record, noises, slots: bindAtRandom(lane, record, options, random) };
  }

  // Kept apart from the core's memory, for the oracles. Intervals keep their addresses as the window slides.
  const given = new Map();
  const givenAt = (index: number) => given.get(window.interval(index).address);
  function setDensity(index: number, noise, density) {
    givenAt(index).densities[noise.index] = density;
    window.setNoise(noise, index, density);
  }

  const dealProcesses = processDealer(options, random);
  window.begin(tumble(0, spin));
  for (const index of range(nodes - 1, 1)) {
    const interval = intervals.at(index);
    const factors = lanes.flatMap((lane) => range(lane.capacity).map((i) => addFactor(lane, interval, i)));
    const processes = dealProcesses();
    window.append(interval);
    window.setState(index, tumble(index * STEP, spin));
    processes.forEach((process, slot) => setProcess(window, index, blocks[slot], process));
    given.set(interval.address, { factors, processes, densities: [] });
    for (const lane of lanes) {
      noisesOf[lane.index].forEach((noises, turn) =>
        noises.forEach((noise, part) => setDensity(index, noise, variousDensity(lane.factor, turn, part, index))),
      );
    }
  }
  holdAtTruth(window, blocks);

  const priorAddress = () => core.heap[window.node(0) + L.CHECKPOINT];
  const chain = () => [core.handle, window.node(0), window.count] as const;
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
    /** By the noise's index. */
    densities: (index: number) => givenAt(index).densities,
    setDensity,
    priorAddress,
    cost: () => (core.functions.evaluateCost(...chain()), core.heap[L.COST]),
    factorize(damping = 0) {
      expect(core.functions.factorize(...chain(), damping)).toBeTruthy();
      return { cost: core.heap[L.COST], logVolume: core.heap[L.LOG_VOLUME] };
    },
    /** The prior and the nodes. */
    snapshot: () => [
      core.heap.slice(priorAddress(), priorAddress() + Prior.size(problem)),
      core.heap.slice(window.node(0), window.node(window.count)),
    ],
  };
}

export function lengthenRange(scene: Scene, index: number, excess: number) {
  const [{ lane, record }] = scene.factors(index, "range");
  lane.set(record, "METRES", lane.get(record, "METRES") + excess);
}
