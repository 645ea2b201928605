// Windows taken from a running estimator just before it solves them, to be solved again by any contender.
import * as L from "../../wasm/layout";
import { type Backend, type Core, loadCore } from "../../ts/core/core";
import { expose } from "../../ts/estimator/create";
import { Engine } from "../../ts/estimator/engine";
import { parseConfig } from "../../ts/estimator/settings";
import type { EstimatorConfig } from "../../ts/estimator/types";
import { feed, simulate } from "../../ts/simulation/simulate";
import { batch, mean } from "./timing";

export interface Recording {
  heap: Float64Array;
  window: number;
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
  const ranges = rangesAStep ? { rate: rangesAStep / step } : {};
  const flight = simulate("room", { duration: due + (count + 1) * SECONDS_APART, ranges });

  const core = await loadCore();
  const engine = new Engine(core, settings);
  const recordings: Recording[] = [];
  const solve: Core["functions"]["solve"] = (h, window, maxIterations, tolerance) => {
    if (engine.tracker.step * step >= due && window === engine.tracker.bank.leader?.window.address) {
      recordings.push({ heap: core.heap.slice(0, core.allocate(0)), window, maxIterations, tolerance });
      due += SECONDS_APART;
    }
    return functions.solve(h, window, maxIterations, tolerance);
  };
  const { functions } = core;
  Object.assign(core, { functions: { ...functions, solve } });
  feed(expose(engine), flight.samples());
  if (recordings.length < count) throw new Error("The estimator did not follow the benchmark's flight");
  return recordings.slice(0, count);
}

/** A recording in a core of its own. */
export class Replica {
  readonly states: number;
  private readonly start: Float64Array;

  private constructor(
    readonly core: Core,
    readonly recording: Recording,
  ) {
    const { heap, window } = recording;
    core.allocate(heap.length - L.HEAP_START);
    core.heap.set(heap.subarray(L.STEP_SECONDS, L.V0), L.STEP_SECONDS);
    core.heap.set(heap.subarray(L.HEAP_START), L.HEAP_START);
    this.states = heap[window + L.STATE_COUNT];
    this.start = heap.subarray(window, this.state(this.states));
  }

  static async of(recording: Recording, backend: Backend): Promise<Replica> {
    return new Replica(await loadCore(backend), recording);
  }

  state(index: number): number {
    return this.recording.window + L.STATES + index * L.STATE_SIZE;
  }

  readonly rewind = (): void => this.core.heap.set(this.start, this.recording.window);

  readonly solve = (maxIterations = this.recording.maxIterations, tolerance = this.recording.tolerance): number =>
    this.core.functions.solve(this.core.handle, this.recording.window, maxIterations, tolerance);

  get iterations(): number {
    return this.core.heap[this.recording.window + L.WINDOW_ITERATIONS];
  }
}

export const replicate = (recordings: Recording[], backend: Backend): Promise<Replica[]> =>
  Promise.all(recordings.map((recording) => Replica.of(recording, backend)));

export const timeSolves = (replicas: Replica[], maxIterations?: number): number =>
  mean(replicas.map(({ solve, rewind }) => batch(() => solve(maxIterations), rewind)));
