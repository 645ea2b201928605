// A step's solve of every hypothesis, and the passes in which each learns its noise.
import type { Mixture } from "./mixture/mixture";
import type { Rig } from "./rig";

const ITERATIONS = 4;
/** A state that has moved this far is linearised anew: m and rad. */
const STALE_MOVE = 0.03;
/** The most intervals that a step linearises anew only because their nodes have moved. */
const MOST_STALE = 3;
/** An interval's factors are finished this many steps after it. */
const LATE_STEPS = 2;

export class Solver {
  private learnedAt = -Infinity;
  private readingsThen = 0;

  constructor(
    private readonly rig: Rig,
    private readonly mixture: Mixture,
  ) {}

  /** For an estimate that starts afresh, which learns at once. */
  restart(): void {
    this.learnedAt = -Infinity;
  }

  /**
   * Each half a window, its newer half and whatever has moved are linearised anew, and its older half is learned from if
   * it `mayLearn`. Only `evidenceShare` of what the step shows counts between the hypotheses.
   */
  solve(step: number, evidenceShare: number, mayLearn: boolean): void {
    const { mixture, rig } = this;
    const leader = mixture.alive[0].window;
    const intervals = Math.max(1, leader.last >> 1);
    const isPass = step - this.learnedAt >= intervals;
    const readings = rig.readings - this.readingsThen;
    if (isPass) {
      this.learnedAt = step;
      this.readingsThen += readings;
      rig.prepare(step, leader);
    }
    mixture.forEach((hypothesis) => {
      const { window } = hypothesis;
      const before = window.surprisal;
      const depth = isPass
        ? window.oldestStaleDepth(STALE_MOVE, intervals + LATE_STEPS)
        : window.staleDepth(STALE_MOVE, MOST_STALE);
      if (!hypothesis.solve(ITERATIONS, depth)) return false;
      hypothesis.discount(window.surprisal - before, evidenceShare);
      if (!isPass) return true;
      window.catchUp(0);
      if (mayLearn) rig.learner.learn(window, intervals, readings);
      rig.learner.write(window, window.last);
      return true;
    });
  }
}
