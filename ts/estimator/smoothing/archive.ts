// Keeps every state and interval that leaves the live window, in the core's memory.
import * as L from "../../../wasm/layout";
import type { Window } from "../../core/window";
import type { Engine } from "../engine";
import type { Hypothesis } from "../hypotheses/hypothesis";

/** Nearly three hours at the default step, in about 1 GB. */
export const MAX_SMOOTHED_STATES = 100_000;

/** A stretch of flight with no fresh start in it. */
export interface Run {
  /** The stamp of step 0, and the first state's step. */
  origin: number;
  firstStep: number;
  /** Addresses. */
  states: number[];
  /** As they were at the end. */
  calibration: Float64Array;
  leader: Pick<Hypothesis, "belief" | "startedOnGround">;
}

export class Archive {
  readonly runs: Run[] = [];
  stateCount = 0;
  private open: Run | undefined;

  constructor(private readonly engine: () => Engine) {}

  /** A state is kept as it leaves. The interval after it is complete by then, and is kept for the next. */
  retire(window: Window, step: number, all: boolean): void {
    const { timeline, tracker } = this.engine();
    if (this.stateCount > MAX_SMOOTHED_STATES) return;
    if (this.open && step !== this.open.firstStep + this.open.states.length - 1) this.open = undefined;
    const leader = tracker.bank.alive.find((hypothesis) => hypothesis.window === window) ?? this.open?.leader;
    const { belief, startedOnGround } = leader ?? { belief: tracker.bank.belief, startedOnGround: false };
    if (!this.open) {
      const calibration = new Float64Array(L.MAX_BORDER);
      const states = [this.keepState(window, 0, 0)];
      this.open = {
        origin: timeline.origin,
        firstStep: step,
        states,
        calibration,
        leader: { belief, startedOnGround },
      };
      this.runs.push(this.open);
    }
    for (let index = 1; index < (all ? window.count : 2); index++) {
      this.open.states.push(this.keepState(window, index, this.keepInterval(window, index)));
    }
    const start = window.address + L.CALIBRATION;
    this.open.calibration.set(window.core.heap.subarray(start, start + L.MAX_BORDER));
    this.open.leader = { belief, startedOnGround };
    if (all) this.open = undefined;
  }

  private keepState(window: Window, index: number, interval: number): number {
    const { core } = window;
    const state = core.allocate(L.STATE_SIZE);
    core.heap.copyWithin(state, window.state(index), window.state(index + 1));
    core.heap[state + L.INTERVAL] = interval;
    this.stateCount++;
    return state;
  }

  private keepInterval(window: Window, index: number): number {
    const { core, problem } = window;
    const live = window.interval(index);
    const ranges = core.heap[live + L.RANGES];
    const rangesSize = core.heap[live + L.RANGE_COUNT] * L.RANGE_SIZE;
    const kept = core.allocate(problem.intervalSize + rangesSize);
    core.heap.copyWithin(kept, live, live + problem.intervalSize);
    core.heap.copyWithin(kept + problem.intervalSize, ranges, ranges + rangesSize);
    core.heap[kept + L.RANGES] = kept + problem.intervalSize;
    return kept;
  }
}
