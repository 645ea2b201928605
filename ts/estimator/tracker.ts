// One step of estimation: start or extend the windows, solve, learn, compare, and recover when lost.
import { TUNING } from "../config/tuning";
import { angleBetween } from "../geometry/quaternion";
import { distance } from "../geometry/vector";
import { Separations } from "../graph/separations";
import type { Window } from "../graph/window";
import type { FaultMode } from "../noise/fault-mode";
import { USUAL_SPREAD } from "../sensors/contract/reference";
import type { Work } from "./backlog";
import { Exclusion } from "./integrity/exclusion";
import { LockOuts } from "./lock-outs";
import type { Hypothesis } from "./mixture/hypothesis";
import { Mixture } from "./mixture/mixture";
import { tryCrossing, tryHeading, tryMirror, tryPlaces } from "./mixture/rivals";
import { holdOldest } from "./mixture/seed";
import { Sides } from "./mixture/sides";
import { Standstill } from "./mixture/standstill";
import type { Effort } from "./pacer";
import type { Rig } from "./rig";
import { Solver } from "./solver";
import { type Hint, Starter } from "./starter";
import type { ResetReason } from "./types";

/** How often rivals are looked for, s. */
const CHALLENGE_SECONDS = 0.5;
/** A position that has coasted to this sigma is looked for afresh, m, for this long after its measurements are back, s. */
const VAGUE_PREDICTION = 0.5;
const RELOCATION_SECONDS = 0.3;
/** A change of leader that moves the pose by less is an ordinary correction: m and rad. */
const LEAST_JUMP = 0.2;
export const SAME_ATTITUDE = 0.5;

const areApart = (a: Window, b: Window): boolean =>
  distance(a.position(a.last), b.position(b.last)) > LEAST_JUMP ||
  angleBetween(a.orientation(a.last), b.orientation(b.last)) > SAME_ATTITUDE;

export interface TrackerObserver {
  /** The leader's newest state is the prediction for this step. */
  predicted(window: Window): void;
  /** Each window's oldest state, that of `step`, is about to leave. With `all`, every state is. */
  retiring?(alive: readonly Hypothesis[], step: number, all: boolean): void;
}

export class Tracker {
  readonly mixture: Mixture;
  readonly sides: Sides;
  readonly starter: Starter;
  readonly lockOuts: LockOuts;
  readonly exclusion: Exclusion;
  /** The leader's, as of its last solve. */
  readonly separations: Separations<FaultMode>;
  readonly solves = { done: 0, skipped: 0, explored: 0 };
  /** Why the pose of the last step does not follow from the one before, if it does not. */
  jump: ResetReason | undefined;
  /** The last step taken. */
  step = 0;
  private readonly solver: Solver;
  private readonly standstill: Standstill;
  /** That of the last start. A sensor may turn out to give another. */
  private frame = "";
  private firstStep = 0;
  /** The last step whose prediction had coasted that far. */
  private coastedAt = -Infinity;
  private owedReset: ResetReason | undefined;
  /** The leader's score at each of the last steps, in a ring. */
  private readonly scores: Float64Array;

  constructor(
    private readonly rig: Rig,
    private readonly observer: TrackerObserver,
  ) {
    this.mixture = new Mixture(rig);
    this.solver = new Solver(rig, this.mixture);
    this.lockOuts = new LockOuts(rig.stepSeconds);
    this.exclusion = new Exclusion(rig.faultModes, rig.stepSeconds);
    this.separations = new Separations(rig.problem, rig.faultModes);
    this.standstill = new Standstill(rig.stepSeconds);
    this.sides = new Sides(rig.references);
    this.starter = new Starter(rig, this.mixture, this.sides);
    this.scores = new Float64Array(rig.longestWindow);
  }

  get isLockedOut(): boolean {
    return this.lockOuts.isOn;
  }

  /** While a reference is taken to be at fault as a whole. */
  private get isWaitingOut(): boolean {
    return this.lockOuts.isBlocked || this.rig.references.some(({ consistency }) => consistency.isSetAside);
  }

  /** The oldest step whose interval can still take a sample. */
  get oldestOpenStep(): number {
    const count = this.mixture.leader?.window.count;
    if (count === undefined) return Math.max(this.firstStep, this.step - this.rig.longestWindow + 3);
    return this.step - Math.min(count, this.rig.states - 1) + 2;
  }

  /** Forgets the flight, to start again at step 0 of a new clock. */
  restart(isSameFlight: boolean): void {
    const { leader } = this.mixture;
    if (leader) this.giveUp(leader, "clock", "samples on the new clock");
    if (!isSameFlight) this.starter.beginAfresh();
    this.firstStep = 0;
    this.step = -1;
    this.coastedAt = -Infinity;
  }

  /** At the user's word. No sample from before it is used. */
  reset(near: Hint): void {
    const { leader } = this.mixture;
    if (leader) this.giveUp(leader, "reset", "samples after the reset");
    this.starter.beginNear(near);
    this.firstStep = this.step + 1;
  }

  retireAll(leader: Hypothesis): void {
    this.observer.retiring?.(this.mixture.alive, this.step - leader.window.last, true);
    this.exclusion.clear();
  }

  /** Takes the next step, using no sample after `horizon`. With no estimate yet, it gives the start that is left to do. */
  advance(horizon: number, effort: Effort): Work | undefined {
    const { mixture, rig } = this;
    this.jump = undefined;
    while (mixture.leader && mixture.leader.window.count >= rig.states) this.retireOldest(mixture.leader);
    const oldest = Math.min(this.oldestOpenStep, ++this.step);
    rig.cut(oldest, this.step, horizon, mixture.windows);
    if (!mixture.leader) return this.start(oldest);
    this.track(mixture.leader, effort);
  }

  private *start(oldest: number): Work {
    if (!(yield* this.starter.start(oldest, this.step))) return;
    yield;
    this.settle();
    yield;
  }

  private retireOldest(leader: Hypothesis): void {
    const spread = this.rig.references.at(0)?.spread ?? USUAL_SPREAD;
    this.observer.retiring?.(this.mixture.alive, this.step - leader.window.last, false);
    this.mixture.forEach(({ window }) => {
      if (!window.marginalizeOldest()) return false;
      if (!this.rig.settings.window.marginalize)
        holdOldest(window, {
          position: window.position(0),
          positionSigmas: [spread, spread, spread],
          headingSigma: Math.PI,
        });
      return true;
    });
    this.noteFailures(leader);
  }

  private track(former: Hypothesis, effort: Effort): void {
    const { mixture, rig, step } = this;
    if (effort === "leader" || effort === "skip") mixture.keepOnly((_, rank) => rank === 0);
    for (const { window } of mixture.alive) rig.motion.extend(window, rig.intervals.at(step));
    this.observer.predicted(former.window);
    const predicted = former.window.position(former.window.last);
    const isUnheard =
      !rig.motion.isLocated ||
      rig.references.some((one) => !one.isGated && rig.isRelieved(one, step * rig.stepSeconds));
    if (isUnheard && former.window.covariance.variance("position") > VAGUE_PREDICTION ** 2) this.coastedAt = step;
    rig.admit(step, mixture.windows);
    if (effort === "skip") return void this.solves.skipped++;

    for (const { window } of mixture.alive) rig.motion.followMajority(window);
    // In an outage only the guess that motion is smooth would choose between the hypotheses, and narrow the doubt.
    this.solve(rig.isAided || rig.motion.isLocated ? this.standstill.share : 0);
    this.noteFailures(former);
    if (!mixture.leader) return;
    if ((step - this.coastedAt) * rig.stepSeconds <= RELOCATION_SECONDS) this.relocate(mixture.leader);
    if (this.isDue(CHALLENGE_SECONDS)) this.challenge(mixture.leader, effort);
    for (const { heightPrior, window } of mixture.alive)
      heightPrior.add(window.position(window.last)[2], rig.stepSeconds);
    this.rank();
    const silentSince = rig.usedAt;
    rig.postFit(step, mixture.leader.window);
    const outage = 2 * Math.max(...rig.references.map(({ silentSeconds }) => silentSeconds));
    const { window } = mixture.leader;
    // What passes a gate takes effect at once, so it is plain whether the pose has jumped.
    const mayJump =
      rig.references.some((one) => !one.isGated) || distance(predicted, window.position(window.last)) > LEAST_JUMP;
    if (
      mayJump &&
      rig.frame === this.frame &&
      rig.usedAt - silentSince > Math.max(0, outage) &&
      (this.jump ?? "hypothesis") === "hypothesis"
    )
      this.jump = "outage";
    this.judge(mixture.leader);
  }

  /** After each step: whether the references contradict the estimate, and what is to be done about that. */
  private judge(leader: Hypothesis): void {
    const { mixture, rig, step, lockOuts } = this;
    const time = step * rig.stepSeconds;
    const isReckoned = rig.reckoners.some((reckoner) => reckoner.travelOver?.(rig.intervals.at(step - 1)));
    const objecting = rig.references.filter(
      ({ givesFrame, landmarks, consistency }) => (givesFrame || landmarks) && consistency.isContradicted,
    );
    // Where another agrees with the estimate, the fault is theirs.
    const isUpheld =
      objecting.length > 0 && rig.references.some((one) => !objecting.includes(one) && one.locatesAt(time));
    const isGated = objecting.every((one) => one.isGated);
    const looksFaulty = objecting.every(({ consistency }) => consistency.looksFaulty);
    lockOuts.note(objecting.length > 0 && !isUpheld, looksFaulty, isReckoned || isGated);
    this.separations.separate(leader.window, leader.window.covariance);
    if (!this.isLockedOut) this.exclusion.follow(mixture.windows, this.separations);
    if (this.isLockedOut) this.standstill.renew();
    else this.standstill.note(leader.window, rig.readings);
    const path = {
      hasJumped: Boolean(this.jump),
      isContradicted: this.isLockedOut,
      hasRival: mixture.contenders.length > 0,
      isMeasured: isReckoned || rig.references.some((one) => one.isGated && one.locatesAt(time)),
    };
    for (const landmarks of rig.landmarks) landmarks.follow(mixture.windows, time, path);
    // A gate keeps what contradicts the estimate out of every window, so no rival could win on it.
    const reason = rig.frame !== this.frame ? "frame" : lockOuts.isLasting && isGated ? "lock-out" : undefined;
    if (reason) this.giveUp(leader, reason, "a fresh start");
  }

  private solve(evidenceShare = 1): void {
    this.solver.solve(this.step, evidenceShare, !this.isWaitingOut);
    this.solves.done++;
  }

  private relocate(leader: Hypothesis): void {
    const { mixture, rig, step } = this;
    const steps = Math.min(leader.window.last, Math.ceil(RELOCATION_SECONDS / rig.stepSeconds));
    const seeds = this.starter.findSeeds(step - steps + 1, step, { isUrgent: true });
    if (typeof seeds === "string") return;
    for (const one of [leader, ...mixture.contenders]) {
      if (!mixture.alive.includes(one)) continue;
      const { window } = one;
      const height = rig.settings.planar && window.position(window.last)[2] + seeds.pivot[2];
      tryPlaces(mixture, one, seeds.places(window.orientation(window.last), height), seeds.pivot);
    }
  }

  private challenge(leader: Hypothesis, effort: Effort): void {
    const { mixture, rig, step, scores } = this;
    this.sides.listen();
    if (effort !== "leader" && rig.settings.hypotheses) {
      const isReckoned = rig.reckoners.some((reckoner) => reckoner.turnOver(rig.intervals.at(step)));
      if (!rig.settings.planar) (isReckoned ? tryCrossing : tryMirror)(mixture, this.sides);
      const isVague =
        rig.reckoners.length > 0 && leader.window.covariance.varianceOf("attitude", 2) > (Math.PI / 4) ** 2;
      if (isVague || effort === "explore")
        tryHeading(mixture, this.sides, (1 + (this.solves.explored++ % 3)) * (Math.PI / 2));
    }
    if (!this.lockOuts.isLasting) return;
    const before = scores[(step - leader.window.last + scores.length) % scores.length];
    this.starter.startBeside(leader.window, step, before + TUNING.statedLead);
    if (mixture.leader !== leader) this.endLockOut();
  }

  private endLockOut(): void {
    this.jump = "lock-out";
    this.noteStart();
  }

  private noteStart(): void {
    this.frame = this.rig.frame;
    for (const reference of this.rig.references) reference.startAt(this.step * this.rig.stepSeconds);
  }

  private rank(): void {
    const { mixture, scores } = this;
    const former = mixture.alive[0].window;
    mixture.rank();
    this.starter.warmStart.review(mixture);
    const { window, surprisal } = mixture.alive[0];
    if (window !== former && areApart(window, former)) {
      // From a slow reference, a fresh start takes some steps to win.
      if (this.lockOuts.isLasting) this.endLockOut();
      this.jump ??= "hypothesis";
    }
    scores[this.step % scores.length] = surprisal;
  }

  /** After a start: puts its samples through the gates, now that there is something to judge them by. */
  private settle(): void {
    const { mixture, rig } = this;
    rig.admit(this.step, mixture.windows);
    this.solver.restart();
    this.standstill.renew();
    this.solve();
    if (!mixture.leader) return this.noteFailures();
    this.rank();
    this.scores.fill(0);
    this.noteStart();
    rig.postFit(this.step, mixture.leader.window);
    this.sides.listen();
    this.lockOuts.note(false);
    this.separations.count = 0;
    this.jump = this.owedReset;
    this.owedReset = undefined;
  }

  /** A hypothesis whose solve fails is dropped. With none left, the next start leaves out the intervals to blame. */
  private noteFailures(formerLeader?: Hypothesis): void {
    if (this.mixture.leader) {
      if (this.mixture.leader !== formerLeader) this.jump = "failed solve";
      return;
    }
    this.firstStep = this.step + 1;
    this.starter.remember(undefined);
    this.stop("failed solve", "a fresh start after a failed solve");
  }

  private giveUp(leader: Hypothesis, reason: ResetReason, missing: string): void {
    this.retireAll(leader);
    this.starter.remember(leader.window);
    this.stop(reason, missing);
  }

  private stop(reason: ResetReason, missing: string): void {
    this.mixture.keepOnly(() => false);
    this.exclusion.clear();
    this.owedReset = reason;
    this.starter.missing = [missing];
  }

  private isDue(seconds: number): boolean {
    return this.step % Math.max(1, Math.round(seconds / this.rig.stepSeconds)) === 0;
  }
}
