// A step's solve of every hypothesis, and the passes in which each learns its noise.
import { LearningSchedule } from "../noise/schedule";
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
  private readonly schedule = new LearningSchedule();
  private readingsThen = 0;
  /** A pass changes the priors, and the next step's surprisal with them. */
  private hasJustLearned = false;

  constructor(
    private readonly rig: Rig,
    private readonly mixture: Mixture,
  ) {}

  restart(): void {
    this.schedule.restart();
  }

  /** Only `evidenceShare` of what the step shows counts between the hypotheses. Unless it `mayLearn`, a pass only relinearises. */
  solve(step: number, evidenceShare: number, mayLearn: boolean): void {
    const { mixture, rig, schedule } = this;
    const leader = mixture.alive[0].window;
    const half = Math.max(1, leader.last >> 1);
    // Rivals are compared, faults are judged and a drifting path is linearised on the freshest figures.
    if (mixture.contenders.length > 0 || !rig.motion.isLocated || rig.faultModes.some(({ isActive }) => isActive))
      schedule.hasten();
    const steps = schedule.advance(half);
    const intervals = Math.min(steps, leader.last);
    const readings = rig.readings - this.readingsThen;
    let change = mayLearn ? 0 : Infinity;
    if (steps > 0) {
      this.readingsThen += readings;
      rig.prepare(step, leader);
    }
    mixture.forEach((hypothesis) => {
      const { window } = hypothesis;
      const before = window.surprisal;
      const depth =
        steps > 0
          ? window.oldestStaleDepth(STALE_MOVE, intervals + LATE_STEPS)
          : window.staleDepth(STALE_MOVE, MOST_STALE);
      if (!hypothesis.solve(ITERATIONS, depth)) return false;
      hypothesis.discount(window.surprisal - before, evidenceShare);
      if (steps === 0) {
        if (window === leader && !this.hasJustLearned) schedule.noteInnovations(window.surprisal - before);
        if (rig.learner.isNew(window)) schedule.hasten();
        return true;
      }
      window.catchUp(0);
      if (mayLearn) change = Math.max(change, rig.learner.learn(window, intervals, readings, steps));
      rig.learner.write(window, window.last);
      return true;
    });
    this.hasJustLearned = steps > 0;
    if (steps > 0) schedule.noteChange((change * half) / steps);
  }
}
