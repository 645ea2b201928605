// Windows taken from a running estimator, to be solved whole by any contender.
import { expose } from "../../ts/estimator/create";
import { Engine } from "../../ts/estimator/engine";
import { deliver } from "../../ts/estimator/sample";
import { parseConfig } from "../../ts/estimator/settings";
import type { EstimatorConfig } from "../../ts/estimator/types";
import { type Backend, type Core, loadCore } from "../../ts/graph/core";
import { simulate } from "../../ts/simulation/simulate";
import * as L from "../../wasm/layout";
import { V0 } from "../../wasm/scratch";
import type { Fed } from "./flights";
import { batch, mean } from "./timing";

export interface Recording {
  heap: Float64Array;
  /** The address of the oldest node, whose checkpoint is the prior. */
  first: number;
  states: number;
  maxIterations: number;
  tolerance: number;
}

export interface Shape {
  states?: number;
  rangesAStep?: number;
}

const SETTLING_SECONDS = 10;
const SECONDS_APART = 3.3;

/** The room has four anchors, four antennas, a 200 Hz IMU, one odometry and, by default, 8 ranges a step. */
export function room({ states, rangesAStep }: Shape = {}): Fed {
  const config: EstimatorConfig = { ...simulate("room").config, window: { states } };
  const ranges = rangesAStep ? { rate: rangesAStep / parseConfig(config).window.step } : {};
  return { config, samples: simulate("room", { duration: 120, ranges }).samples() };
}

/** The leader's whole window as a step is about to solve its newest part, every few seconds from `after` seconds on. */
export async function record({ config, samples }: Fed, count: number, after = SETTLING_SECONDS): Promise<Recording[]> {
  const settings = parseConfig(config);
  const { step, states } = settings.window;
  let due = after + states * step;
  const core = await loadCore();
  const engine = new Engine(core, settings);
  const recordings: Recording[] = [];
  const solve: Core["functions"]["solve"] = (h, from, nodes, maxIterations, tolerance, damping) => {
    const { mixture, step: now } = engine.tracker;
    const window = mixture.leader?.window;
    if (now * step >= due && window?.count === states && from === window.node(states - nodes)) {
      window.catchUp(0);
      const heap = core.heap.slice(0, core.allocate(0));
      recordings.push({ heap, first: window.node(0) | 0, states, maxIterations, tolerance });
      due = now * step + SECONDS_APART;
    }
    return functions.solve(h, from, nodes, maxIterations, tolerance, damping);
  };
  const { functions } = core;
  Object.assign(core, { functions: { ...functions, solve } });
  const estimator = expose(engine);
  for (const sample of samples) {
    deliver(estimator, sample);
    if (recordings.length >= count) return recordings.slice(0, count);
  }
  throw new Error("The estimator did not follow the benchmark's flight");
}

/** The same window from a poor start, as after an outage: its states drift off, the newest by 15 cm and 2 degrees. */
export function displaced(recording: Recording): Recording {
  const { first, states } = recording;
  const heap = recording.heap.slice();
  for (let index = 1; index < states; index++) {
    const [node, share] = [first + index * heap[L.NODE_SIZE], index / (states - 1)];
    [0.1, -0.1, 0.05].forEach((metres, axis) => (heap[node + L.POSITION + axis] += share * metres));
    const [w, x, y, z] = heap.subarray(node + L.ORIENTATION);
    const [cos, sin] = [Math.cos((share * Math.PI) / 180), Math.sin((share * Math.PI) / 180)];
    heap.set([cos * w - sin * z, cos * x - sin * y, cos * y + sin * x, cos * z + sin * w], node + L.ORIENTATION);
  }
  return { ...recording, heap, maxIterations: 20, tolerance: 1e-3 };
}

/** A recording in a core of its own. */
export class Replica {
  /** Their addresses, as integers: given a double from the heap, V8 would compile the JS back end for doubles. */
  readonly nodes: number[];
  private readonly start: Float64Array;

  private constructor(
    readonly core: Core,
    readonly recording: Recording,
  ) {
    const { heap, first, states } = recording;
    core.allocate(heap.length - L.HEAP_START);
    core.heap.set(heap.subarray(L.FIXED, V0), L.FIXED);
    core.heap.set(heap.subarray(L.HEAP_START), L.HEAP_START);
    this.nodes = Array.from({ length: states }, (_, index) => (first + index * heap[L.NODE_SIZE]) | 0);
    this.start = heap.subarray(first, first + states * heap[L.NODE_SIZE]);
  }

  static async of(recording: Recording, backend: Backend): Promise<Replica> {
    return new Replica(await loadCore(backend), recording);
  }

  readonly rewind = (): void => this.core.heap.set(this.start, this.recording.first);

  readonly solve = (maxIterations = this.recording.maxIterations, tolerance = this.recording.tolerance): number => {
    const { first, states } = this.recording;
    return this.core.functions.solve(this.core.handle, first, states, maxIterations, tolerance, 0);
  };

  get iterations(): number {
    return this.core.heap[L.ITERATIONS];
  }
}

export const replicate = (recordings: Recording[], backend: Backend): Promise<Replica[]> =>
  Promise.all(recordings.map((recording) => Replica.of(recording, backend)));

export const timeSolves = (replicas: Replica[], maxIterations?: number): number =>
  mean(replicas.map(({ solve, rewind }) => batch(() => solve(maxIterations), rewind)));
