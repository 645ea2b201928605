// Windows taken from a running estimator just before it solves them whole, to be solved again by any contender.
import * as L from "../../wasm/layout";
import { type Backend, type Core, loadCore } from "../../ts/core/core";
import { expose } from "../../ts/estimator/create";
import { Engine } from "../../ts/estimator/engine";
import { parseConfig } from "../../ts/estimator/settings";
import type { EstimatorConfig } from "../../ts/estimator/types";
import { feed, simulate } from "../../ts/simulation/simulate";
import { V0 } from "../../wasm/scratch";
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
const SECONDS_APART = 1.3;

/** The room has four anchors, four antennas, a 200 Hz IMU, one odometry and, by default, 8 ranges a step. */
export async function record({ states, rangesAStep }: Shape, count: number): Promise<Recording[]> {
  const config: EstimatorConfig = { ...simulate("room").config, window: { states } };
  const settings = parseConfig(config);
  const { step } = settings.window;
  let due = SETTLING_SECONDS + settings.window.states * step;
  // The estimator solves a window whole only once in half its length.
  const longestWait = (settings.window.states * step) / 2;
  const ranges = rangesAStep ? { rate: rangesAStep / step } : {};
  const flight = simulate("room", { duration: due + (count + 1) * (SECONDS_APART + longestWait), ranges });

  const core = await loadCore();
  const engine = new Engine(core, settings);
  const recordings: Recording[] = [];
  const solve: Core["functions"]["solve"] = (h, first, states, maxIterations, tolerance, damping) => {
    const { mixture, step: now } = engine.tracker;
    if (now * step >= due && first === mixture.leader?.window.node(0)) {
      recordings.push({ heap: core.heap.slice(0, core.allocate(0)), first, states, maxIterations, tolerance });
      due += SECONDS_APART;
    }
    return functions.solve(h, first, states, maxIterations, tolerance, damping);
  };
  const { functions } = core;
  Object.assign(core, { functions: { ...functions, solve } });
  feed(expose(engine), flight.samples());
  if (recordings.length < count) throw new Error("The estimator did not follow the benchmark's flight");
  return recordings.slice(0, count);
}

/** A recording in a core of its own. */
export class Replica {
  /** Their addresses. */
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
    this.nodes = Array.from({ length: states }, (_, index) => first + index * heap[L.NODE_SIZE]);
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
