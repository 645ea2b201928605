// Keeps every node that leaves a live window. Each hypothesis has its own line of them, so the one that leads in the end
// has a past that all the later evidence has chosen.
import type { Plane } from "../../geometry/plane";
import { keepNode, type KeptNode } from "../../graph/archive";
import { keepInterval } from "../../graph/intervals";
import type { Engine } from "../engine";
import type { Hypothesis } from "../mixture/hypothesis";
import type { Guess } from "../mixture/seed";

/** Nearly three hours at the default step. */
export const MAX_SMOOTHED_STATES = 100_000;

/** A stretch of flight with no fresh start in it, as its last leader had it. */
export interface Run {
  /** The stamp of step 0, and the first state's step. */
  origin: number;
  firstStep: number;
  newest: KeptNode;
  guess: Guess;
  learned: Float64Array;
  /** Where its mirror image was not ruled out, the plane of that. */
  mirror: Plane | undefined;
}

export class Archive {
  readonly runs: Run[] = [];
  stateCount = 0;
  private open: Run | undefined;

  constructor(private readonly engine: () => Engine) {}

  /** A node is kept as the one before it leaves. Its interval is complete by then. The leader comes first. */
  retire(alive: readonly Hypothesis[], step: number, all: boolean): void {
    if (this.stateCount > MAX_SMOOTHED_STATES) return;
    const [leader] = alive;
    const first = leader.past ? 1 : 0;
    for (const { window } of alive) window.catchUp(0);
    for (let index = first; index < (all ? leader.window.count : 2); index++, this.stateCount++) {
      const interval = index > 0 ? keepInterval(leader.window.problem, leader.window.interval(index)) : 0;
      for (const one of alive) one.past = keepNode(one.window, index, interval, one.past);
    }
    if (!leader.past || !leader.guess) return;
    const { timeline, publisher, tracker } = this.engine();
    const end = {
      newest: leader.past,
      guess: leader.guess,
      learned: leader.window.learned.slice(),
      mirror: publisher.isSideOpen ? tracker.sides.plane : undefined,
    };
    if (first === 0 || !this.open) this.runs.push((this.open = { origin: timeline.origin, firstStep: step, ...end }));
    else Object.assign(this.open, end);
  }
}
