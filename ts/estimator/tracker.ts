// One step of estimation: start or extend the windows, gate, solve, learn, compare, and recover when lost.
import type { Window } from "../core/window";
import { conjugate, rotate } from "../geometry/quaternion";
import type { Vector3 } from "../geometry/vector";
import { Bank } from "./hypotheses/bank";
import { Search } from "./hypotheses/search";
import { findOpening, lacksOdometry, type Opening } from "./hypotheses/startup";
import type { Measurements } from "./measurements";
import type { Effort } from "./pacer";
import { LOCKED_OUT_SHARE, SILENT_SECONDS } from "./range-gate";
import type { Rig } from "./rig";
import { TUNING } from "./tuning";
import type { ResetReason } from "./types";

/** How often the slower chores come round, s. */
const CHALLENGE_SECONDS = 0.5;
const STUDY_SECONDS = 0.2;
const AGEING_SECONDS = 1;
/** The ranges must disagree for this long before a fresh start is tried, s. */
const LOCKED_OUT_SECONDS = 1;
/** With no IMU, a start waits this long for an odometry to hold it steady, s. */
const ODOMETRY_WAIT_SECONDS = 5;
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
  readonly search: Search;
  readonly solves = { done: 0, skipped: 0, explored: 0 };
  /** What a start still needs. */
  missing: string[];
  /** Why the pose of the last step does not follow from the one before, if it does not. */
  jump: ResetReason | undefined;
  /** The last step taken. */
  step = 0;
  private readonly rig: Rig;
  private firstStep = 0;
  private owedReset: ResetReason | undefined;
  private lockedOutSteps = 0;
  private waited = 0;
  private up: Vector3;
  private side: "above" | "below" | undefined;

  constructor(
    private readonly measurements: Measurements,
    private readonly observer: TrackerObserver,
  ) {
    this.rig = measurements.rig;
    this.bank = new Bank(measurements.problem, this.rig);
    this.search = new Search(this.bank, measurements);
    ({ up: this.up, side: this.side } = this.rig.settings.start);
    this.missing = [...(this.rig.settings.imu ? ["IMU samples"] : []), "ranges to at least 3 anchors (none heard)"];
  }

  get isLockedOut(): boolean {
    return this.lockedOutSteps > 0;
  }

  /** The oldest step whose interval can still take a sample. */
  get oldestOpenStep(): number {
    const count = this.bank.leader?.window.count;
    if (count === undefined) return Math.max(this.firstStep, this.step - this.rig.longestWindow + 3);
    return this.step - Math.min(count, this.rig.settings.window.states - 1) + 2;
  }

  /** Forgets the flight, to start again at a new clock's first step. */
  restart(firstStep: number, isSameFlight: boolean): void {
    if (this.bank.leader) this.abandon("clock");
    if (!isSameFlight) ({ up: this.up, side: this.side } = this.rig.settings.start);
    this.firstStep = firstStep;
    this.step = firstStep - 1;
  }

  /** Takes the next step, using no odometry after `horizon`. */
  advance(horizon: number, effort: Effort): void {
    const { bank, measurements } = this;
    this.jump = undefined;
    while (bank.leader && bank.leader.window.count >= this.rig.settings.window.states) this.retireOldest();
    const oldest = this.oldestOpenStep;
    this.step++;
    measurements.complete(Math.min(oldest, this.step), this.step, horizon, bank.leader?.window);
    if (bank.leader) this.track(bank.leader.window, effort);
    else this.start(Math.min(oldest, this.step));
  }

  private retireOldest(): void {
    const { window } = this.bank.alive[0];
    this.observer.retiring?.(window, this.step - window.count + 1, false);
    this.bank.retireOldest();
    if (!this.bank.leader) this.fail();
    else if (this.bank.leader.window !== window) this.jump = "failed solve";
  }

  private track(window: Window, effort: Effort): void {
    const { bank, measurements, step } = this;
    if (effort === "leader" || effort === "skip") bank.keepOnly((_, rank) => rank === 0);
    for (const hypothesis of bank.alive) hypothesis.extend(measurements.intervals.at(step).address);
    this.observer.predicted(window);
    measurements.admit(step, bank.alive);
    if (effort === "skip") return void this.solves.skipped++;

    if (effort !== "leader" && this.rig.settings.hypotheses) this.challenge(effort);
    const studies = this.rig.settings.learn.noise && this.isDue(STUDY_SECONDS) && window.count >= TUNING.depth;
    measurements.reintegrate(step, window);
    bank.solve(TUNING.iterations, studies ? TUNING.depth : 1);
    this.solves.done++;
    if (!bank.leader) return this.fail();
    if (bank.leader.window !== window) this.jump = "failed solve";
    else if (studies && !this.isLockedOut)
      measurements.studyMotion(window, window.count - TUNING.depth + 1, this.period(STUDY_SECONDS));

    const silentSince = measurements.rangeGate.usedAt;
    measurements.studyRanges(step, bank.leader.window);
    if (measurements.rangeGate.usedAt - silentSince > 2 * SILENT_SECONDS) this.jump ??= "outage";
    this.search.weighSides();
    if (bank.rank()) this.jump ??= "hypothesis";
    if (this.isDue(AGEING_SECONDS) && this.rig.settings.window.marginalize) {
      for (const hypothesis of bank.alive) {
 hypothesis.belief.age(hypothesis.window, this.period(AGEING_SECONDS));
 if (bank.looksUncalibrated(hypothesis)) bank.freeBias(hypothesis); }
    }
    this.watchForLockOut();
  }

  private challenge(effort: Effort): void {
    if (!this.isDue(CHALLENGE_SECONDS)) return;
    this.search.listen(this.step * this.rig.stepSeconds);
    this.search.challengeSide();
    if (this.bank.alive[0].headingVariance > VAGUE_HEADING ** 2) {
      this.search.challengeHeadings();
    } else if (effort === "explore") {
      this.search.explore();
      this.solves.explored++;
    }
  }

  private start(oldest: number): void {
    const { measurements } = this;
    let opening = findOpening(measurements, oldest, this.step);
    if (!Array.isArray(opening) && lacksOdometry(measurements, opening) && this.waited++ * this.rig.stepSeconds < ODOMETRY_WAIT_SECONDS) {
      opening = ["an odometry, as there is no IMU"];
    }
    if (Array.isArray(opening)) this.missing = opening;
    else if (!this.sweep(opening)) this.missing = ["ranges and anchors that fit one position"];
    if (Array.isArray(opening) || !this.bank.leader) {
      measurements.abandon(measurements.intervals.at(this.step - this.rig.longestWindow + 2));
      return;
    }
    const first = opening.intervals[0].step;
    for (let step = oldest; step < first; step++) measurements.abandon(measurements.intervals.at(step));
    this.settle();
    this.jump = this.owedReset;
    this.owedReset = undefined;
  }

  private sweep(opening: Opening): boolean {
    this.measurements.open(opening.intervals[0].step, this.step);
    this.search.sweep(opening, { side: this.side, up: this.up });
    return this.bank.leader !== undefined;
  }

  /** Puts the opening's samples through the gates, now that there is something to judge them by. */
  private settle(): void {
    const { bank, measurements } = this;
    measurements.admit(this.step, bank.alive);
    measurements.reintegrate(this.step, bank.alive[0].window);
    bank.solve(TUNING.iterations, 1);
    this.solves.done++;
    if (!bank.leader) return;
    measurements.rangeGate.forgetMisfits();
    measurements.studyRanges(this.step, bank.leader.window);
    bank.rank();
    this.search.listen(this.step * this.rig.stepSeconds);
    this.lockedOutSteps = 0;
    this.missing = [];
  }

  /** Starts afresh beside a leader that the ranges contradict, and keeps the fresh start only if they agree with it. */
  private watchForLockOut(): void {
    const { bank, measurements } = this;
    this.lockedOutSteps = measurements.rangeGate.misfitShare > LOCKED_OUT_SHARE ? this.lockedOutSteps + 1 : 0;
    if (this.lockedOutSteps * this.rig.stepSeconds < LOCKED_OUT_SECONDS || !this.isDue(CHALLENGE_SECONDS)) return;
    const [former] = bank.alive;
    const opening = findOpening(measurements, this.step - this.rig.longestWindow + 2, this.step);
    if (Array.isArray(opening)) return;
    const restore = measurements.snapshot(opening.intervals);
    bank.keepOnly((_, rank) => rank === 0);
    bank.alive = [];
    this.rememberPose(former.window);
    if (this.sweep(opening) && measurements.misfitShareOf(bank.alive[0].window) < LOCKED_OUT_SHARE / 3) {
      this.observer.retiring?.(former.window, this.step - former.window.count + 1, true);
      bank.release(former);
      this.settle();
      this.jump = "lock-out";
      if (!bank.leader) this.fail();
    } else {
      bank.keepOnly(() => false);
      bank.alive = [former];
      restore();
    }
  }

  private abandon(reason: ResetReason): void {
    const { window } = this.bank.alive[0];
    this.observer.retiring?.(window, this.step - window.count + 1, true);
    this.rememberPose(window);
    this.bank.keepOnly(() => false);
    this.owedReset = reason;
    this.missing = ["ranges on the new clock"];
  }

  /** The next start leaves out the intervals that the failure came from. */
  private fail(): void {
    this.firstStep = this.step + 1;
    this.side = undefined;
    this.owedReset = "failed solve";
    this.missing = ["a fresh start after a failed solve"];
  }

  /** The configured side and tilt were those of the first start. A later one knows only the tilt. */
  private rememberPose(window: Window): void {
    this.up = rotate(conjugate(window.orientation(window.count - 1)), [0, 0, 1]);
    this.side = undefined;
  }

  private period(seconds: number): number {
    return Math.max(1, Math.round(seconds / this.rig.stepSeconds)) * this.rig.stepSeconds;
  }

  private isDue(seconds: number): boolean {
    return this.step % Math.max(1, Math.round(seconds / this.rig.stepSeconds)) === 0;
  }
}
