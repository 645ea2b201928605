// One step of estimation: start or extend the windows, gate, solve, learn, compare, and recover when lost.
import type { Window } from "../core/window";
import { LOCKED_OUT_SHARE, SILENT_SECONDS } from "../sensing/site";
import { Bank } from "./hypotheses/bank";
import { BiasTrial } from "./hypotheses/bias-trial";
import { bestOfEachSide, challengeHeading, challengeSide, compareSidesAlike } from "./hypotheses/challenges";
import { sweepOnReveal } from "./hypotheses/challenges";
import { HeadingWatch } from "./hypotheses/heading";
import { Sides } from "./hypotheses/sides";
import { LockOuts } from "./lock-outs";
import type { Effort } from "./pacer";
import type { Rig } from "./rig";
import { Starter } from "./starter";
import type { ResetReason } from "./types";

const ITERATIONS = 4;
/** How often the slower chores come round, s. */
const CHALLENGE_SECONDS = 0.5;
const STUDY_SECONDS = 0.2;
/** An odometry is judged this many states back, where a slow one has arrived. */
const STUDY_LAG = 2;
const AGEING_SECONDS = 1;
/** A heading with a greater sigma has rivals, rad. */
export const VAGUE_HEADING = 0.35;

export interface TrackerObserver {
  /** The leader's newest state is the prediction for this step. */
  predicted(window: Window): void;
  /** The leader's oldest state, that of `step`, is about to leave. With `all`, every state is. */
  retiring?(window: Window, step: number, all: boolean): void;
}

export class Tracker {
  readonly bank: Bank;
  readonly sides: Sides;
  readonly heading: HeadingWatch;
  readonly starter: Starter;
  readonly lockOuts: LockOuts;
  readonly solves = { done: 0, skipped: 0, explored: 0 };
  /** Why the pose of the last step does not follow from the one before, if it does not. */
  jump: ResetReason | undefined;
  /** The last step taken. */
  step = 0;
  private readonly biasTrial = new BiasTrial();
  private firstStep = 0;
  private owedReset: ResetReason | undefined;

  constructor(
    private readonly rig: Rig,
    private readonly observer: TrackerObserver,
  ) {
    this.bank = new Bank(rig);
    this.lockOuts = new LockOuts(this.rig.stepSeconds);
    this.sides = new Sides(rig);
    this.heading = new HeadingWatch(rig, this.sides);
    this.starter = new Starter(rig, this.bank, this.sides);
  }

  get isLockedOut(): boolean {
    return this.lockOuts.isOn;
  }

  /** The oldest step whose interval can still take a sample. */
  get oldestOpenStep(): number {
    const count = this.bank.leader?.window.count;
    if (count === undefined) return Math.max(this.firstStep, this.step - this.rig.longestWindow + 3);
    return this.step - Math.min(count, this.rig.settings.window.states - 1) + 2;
  }

  /** Forgets the flight, to start again at step 0 of a new clock. */
  restart(isSameFlight: boolean): void {
    const window = this.bank.leader?.window;
    if (window) {
      this.retireAll(window);
      this.starter.remember(window);
      this.stop("clock", "ranges on the new clock");
    }
    if (!isSameFlight) this.starter.beginAfresh();
    this.firstStep = 0;
    this.step = -1;
  }

  retireAll(window: Window): void {
    this.observer.retiring?.(window, this.step - window.count + 1, true);
  }

  /** Takes the next step, using no odometry after `horizon`. */
  advance(horizon: number, effort: Effort): void {
    const { bank, rig } = this;
    this.jump = undefined;
    while (bank.leader && bank.leader.window.count >= this.rig.settings.window.states) this.retireOldest();
    const oldest = Math.min(this.oldestOpenStep, ++this.step);
    rig.cut(oldest, this.step, horizon, bank.leader?.window);
    if (bank.leader) this.track(bank.leader.window, effort);
    else if (this.starter.start(oldest, this.step)) this.settle(this.owedReset);
  }

  private retireOldest(): void {
    const { window } = this.bank.alive[0];
    this.observer.retiring?.(window, this.step - window.count + 1, false);
    this.bank.retireOldest();
    this.noteFailures(window);
  }

  private track(window: Window, effort: Effort): void {
    const { bank, rig, step } = this;
    if (effort === "leader" || effort === "skip") bank.keepOnly((_, rank) => rank === 0);
    for (const { window } of bank.alive) rig.motion.extend(window, rig.intervals.at(step));
    this.observer.predicted(window);
    rig.admit(step, bank.windows);
    if (effort === "skip") return void this.solves.skipped++;

    const wasHidden = this.heading.isHidden;
    const isDue = this.isDue(CHALLENGE_SECONDS);
    if (isDue) this.sides.listen(step * this.rig.stepSeconds);
    if (isDue || wasHidden) this.heading.watch(bank, wasHidden ? this.rig.stepSeconds : this.period(CHALLENGE_SECONDS));
    if (isDue || wasHidden !== this.heading.isHidden) this.challenge(effort, wasHidden);
    if (isDue) this.challengeBias(effort);
    const studies = this.rig.settings.learn.noise && this.isDue(STUDY_SECONDS);
    rig.prepare(step, window);
    bank.solve(ITERATIONS);
    this.solves.done++;
    this.noteFailures(window);
    if (!bank.leader) return;
    if (studies && !this.jump && !this.isLockedOut)
      rig.learn(window, Math.max(1, window.last - STUDY_LAG), this.period(STUDY_SECONDS));

    const silentSince = rig.site.usedAt;
    rig.study(step, bank.leader.window);
    if (rig.site.usedAt - silentSince > 2 * SILENT_SECONDS) this.jump ??= "outage";
    this.sides.weigh(bank);
    this.biasTrial.judge(bank, this.sides.plane !== undefined);
    if (bank.rank()) this.jump ??= "hypothesis";
    this.sides.noteDoubt(bank);
    if (this.isDue(AGEING_SECONDS)) bank.age(this.period(AGEING_SECONDS), rig.locators[0].noise.slowShare);
    this.watchForLockOut();
  }

  private challenge(effort: Effort, wasHidden: boolean): void {
    const { bank, sides } = this;
    if (effort === "leader" || !this.rig.settings.hypotheses) return;
    if (this.heading.isHidden) return compareSidesAlike(bank, sides);
    if (wasHidden) return sweepOnReveal(bank, sides);
    challengeSide(bank, sides);
    const [leader] = bank.alive;
    const variance = leader.headingVariance;
    if (variance > VAGUE_HEADING ** 2) {
      for (const finalist of bestOfEachSide(bank, sides)) {
        for (const quarters of [1, 2, 3]) challengeHeading(bank, sides, finalist, quarters, variance);
      }
    } else if (effort === "explore") {
      challengeHeading(bank, sides, leader, 1 + (this.solves.explored++ % 3), variance);
    }
  }

  private challengeBias(effort: Effort): void {
    const { hypotheses, learn } = this.rig.settings;
    if (effort === "leader" || !hypotheses || !learn.rangeBias) return;
    this.biasTrial.challenge(this.bank, this.period(CHALLENGE_SECONDS), this.rig.locators[0].noise.slowVariance);
  }

  /** After a start: puts its samples through the gates, now that there is something to judge them by. */
  private settle(reason: ResetReason | undefined): void {
    const { bank, rig } = this;
    rig.admit(this.step, bank.windows);
    rig.prepare(this.step, bank.alive[0].window);
    bank.solve(ITERATIONS);
    this.solves.done++;
    if (!bank.leader) return this.noteFailures();
    rig.site.startAt(this.step * this.rig.stepSeconds);
    rig.study(this.step, bank.leader.window);
    bank.rank();
    this.sides.listen(this.step * this.rig.stepSeconds);
    this.heading.restart();
    this.heading.watch(bank, 0);
    this.lockOuts.note(false);
    this.jump = reason;
    this.owedReset = undefined;
  }

  private watchForLockOut(): void {
    this.lockOuts.note(this.rig.site.misfitShare > LOCKED_OUT_SHARE);
    if (!this.lockOuts.isLasting || !this.isDue(CHALLENGE_SECONDS)) return;
    if (this.starter.replaceLeader(this.step, (former) => this.retireAll(former))) this.settle("lock-out");
  }

  /** A hypothesis whose solve fails is dropped. With none left, the next start leaves out the intervals to blame. */
  private noteFailures(formerLeader?: Window): void {
    if (this.bank.leader) {
      if (this.bank.leader.window !== formerLeader) this.jump = "failed solve";
      return;
    }
    this.firstStep = this.step + 1;
    this.starter.remember(undefined);
    this.stop("failed solve", "a fresh start after a failed solve");
  }

  private stop(reason: ResetReason, missing: string): void {
    this.bank.keepOnly(() => false);
    this.owedReset = reason;
    this.starter.missing = [missing];
  }

  private period(seconds: number): number {
    return this.stepsIn(seconds) * this.rig.stepSeconds;
  }

  private isDue(seconds: number): boolean {
    return this.step % this.stepsIn(seconds) === 0;
  }

  private stepsIn(seconds: number): number {
    return Math.max(1, Math.round(seconds / this.rig.stepSeconds));
  }
}
