// Keeps every node that leaves the live window.
import { NodeArchive } from "../../core/archive";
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
  nodes: NodeArchive;
  /** As it was at the end. */
  leader: Pick<Hypothesis, "belief" | "startedOnGround">;
}

export class Archive {
  readonly runs: Run[] = [];
  stateCount = 0;
  private open: Run | undefined;

  constructor(private readonly engine: () => Engine) {}

  /** A node is kept as the one before it leaves. Its interval is complete by then. */
  retire(window: Window, step: number, all: boolean): void {
    const { timeline, tracker } = this.engine();
    if (this.stateCount > MAX_SMOOTHED_STATES) return;
    if (this.open && step !== this.open.firstStep + this.open.nodes.count - 1) this.open = undefined;
    const leader = tracker.bank.alive.find((hypothesis) => hypothesis.window === window) ?? this.open?.leader;
    const { belief, startedOnGround } = leader ?? { belief: tracker.bank.belief, startedOnGround: false };
    const first = this.open ? 1 : 0;
    if (!this.open) {
      const nodes = new NodeArchive(window.problem);
      this.open = { origin: timeline.origin, firstStep: step, nodes, leader: { belief, startedOnGround } };
      this.runs.push(this.open);
    }
    for (let index = first; index < (all ? window.count : 2); index++, this.stateCount++)
      this.open.nodes.keep(window, index);
    this.open.leader = { belief, startedOnGround };
    if (all) this.open = undefined;
  }
}
