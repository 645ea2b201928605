// The hypotheses that are alive, best first, and how they are born, compared, merged and dropped.
import type { Window } from "../../core/window";
import { angleBetween } from "../../geometry/quaternion";
import { norm, subtract, unit } from "../../geometry/vector";
import { TUNING } from "../../sensing/tuning";
import { CalibrationBelief } from "../calibration";
import type { Rig } from "../rig";
import { Hypothesis } from "./hypothesis";
import { forgetPrior } from "./startup";

/** Four headings on each of two sides. */
const MAX_ALIVE = 8;
/** A rival takes the lead only by this much, so that two equals do not trade places at every step. */
const SWITCHING_LEAD = 2;
/** Attitudes closer than this are one hypothesis, rad. So are positions within half a sigma, or this many metres. */
export const SAME_ATTITUDE = 0.5;
const SAME_POSITION = 0.05;
/** A change of leader that moves the pose by less is an ordinary correction, m. */
const LEAST_JUMP = 0.2;
/** No calibrated radios share a bias this large, m. */
const UNCALIBRATED_BIAS = 0.12;

export class Bank {
  alive: Hypothesis[] = [];
  failedSolves = 0;
  private readonly spare: Hypothesis[] = [];
  /** Radios are taken to be calibrated until the ranges say that they are not. */
  readonly belief: CalibrationBelief;
  readonly uncalibrated: CalibrationBelief;

  constructor(readonly rig: Rig) {
    this.belief = new CalibrationBelief(rig, "calibrated");
    this.uncalibrated = new CalibrationBelief(rig, "uncalibrated");
    // All memory is taken now, so that no step allocates any.
    for (let i = 0; i < 2 * MAX_ALIVE + 2; i++) this.spare.push(new Hypothesis(rig, this.belief));
  }

  get leader(): Hypothesis | undefined {
    return this.alive[0];
  }

  get windows(): Window[] {
    return this.alive.map(({ window }) => window);
  }

  get hasRoom(): boolean {
    return this.alive.length < MAX_ALIVE;
  }

  /** The rivals that the evidence has not ruled out. */
  get contenders(): Hypothesis[] {
    return this.alive.filter((rival, rank) => rank > 0 && this.leadOver(rival) < 0.7 * TUNING.decisiveLead);
  }

  leadOver(rival: Hypothesis): number {
    return rival.score - this.alive[0].score;
  }

  /** One that is not alive, to be filled and then added or released. */
  borrow(): Hypothesis {
    return this.spare.pop() ?? new Hypothesis(this.rig, this.belief);
  }

  /** A copy that is not alive yet, and that starts this far behind. */
  fork(original: Hypothesis, handicap: number): Hypothesis {
    const copy = this.borrow();
    copy.copyFrom(original);
    copy.handicap += handicap;
    return copy;
  }

  /** Solves one that is not alive yet, and keeps it if that succeeds. */
  enter(hypothesis: Hypothesis, maxIterations: number): void {
    if (hypothesis.solve(maxIterations)) this.alive.push(hypothesis);
    else this.release(hypothesis);
  }

  release(hypothesis: Hypothesis): void {
    this.spare.push(hypothesis);
  }

  keepOnly(keep: (hypothesis: Hypothesis, rank: number) => boolean): void {
    this.alive = this.alive.filter((hypothesis, rank) => keep(hypothesis, rank) || void this.release(hypothesis));
  }

  /** The leader goes last, so that the workspace ends up holding its factor. */
  solve(maxIterations: number): void {
    for (let rank = this.alive.length - 1; rank >= 0; rank--) {
      if (this.alive[rank].solve(maxIterations)) continue;
      this.failedSolves++;
      this.release(this.alive.splice(rank, 1)[0]);
    }
  }

  /** Sorts, merges and prunes. True if the lead has passed to a different account of the flight. */
  rank(): boolean {
    if (this.alive.length < 2) return false;
    const [former] = this.alive;
    const standing = (hypothesis: Hypothesis): number =>
      hypothesis.score - (hypothesis === former ? SWITCHING_LEAD : 0);
    const sorted = this.alive.sort((a, b) => standing(a) - standing(b));
    const last = former.window.count - 1;
    const shift = norm(subtract(sorted[0].window.position(last), former.window.position(last)));
    const hasSwitched = shift > LEAST_JUMP || headingsDiffer(sorted[0], former);
    this.keepOnly(
      (hypothesis, rank) =>
        rank < MAX_ALIVE &&
        !(this.leadOver(hypothesis) > 2 * TUNING.decisiveLead) &&
        !sorted.some((better, above) => above < rank && areSame(better, hypothesis)),
    );
    return hasSwitched;
  }

  /** Whether its common bias has grown too large for the calibrated radios that it still assumes. */
  looksUncalibrated(hypothesis: Hypothesis): boolean {
    return hypothesis.belief === this.belief && this.hasLargeBias(hypothesis);
  }

  /** Whether it has a free bias while the leader has none. */
  isOnTrial({ belief }: Hypothesis): boolean {
    return belief === this.uncalibrated && this.alive[0].belief !== belief;
  }

  hasLargeBias({ belief, window }: Hypothesis): boolean {
    return Math.abs(belief.commonBias(window)) > UNCALIBRATED_BIAS;
  }

  freeBias(hypothesis: Hypothesis): void {
    hypothesis.belief = this.uncalibrated;
    this.uncalibrated.adopt(hypothesis.window);
  }

  /** Lets the calibration drift. */
  age(seconds: number, slowShare: number): void {
    if (!this.rig.settings.window.marginalize) return;
    for (const hypothesis of this.alive) {
      // However large a radio's delay is, it drifts no faster than a calibrated one's.
      this.belief.drift(hypothesis.window, seconds);
      if (hypothesis.belief === this.belief) this.belief.recall(hypothesis.window, seconds);
      hypothesis.belief.insist(hypothesis.window, seconds, slowShare);
      if (this.looksUncalibrated(hypothesis)) this.freeBias(hypothesis);
    }
  }

  /** Takes the oldest state out of every window. */
  retireOldest(): void {
    this.keepOnly(({ window, belief }) => {
      if (!this.rig.settings.window.marginalize) {
        window.dropOldest();
        forgetPrior(window, this.rig);
        belief.impose(window);
      } else if (!window.marginalizeOldest()) {
        this.failedSolves++;
        return false;
      }
      return true;
    });
  }
}

export function headingsDiffer(a: Hypothesis, b: Hypothesis): boolean {
  const last = a.window.count - 1;
  return angleBetween(a.window.orientation(last), b.window.orientation(last)) > SAME_ATTITUDE;
}

function areSame(a: Hypothesis, b: Hypothesis): boolean {
  if (a.belief !== b.belief || headingsDiffer(a, b)) return false;
  return [0, a.window.count - 1].every((index) => {
    const apart = subtract(a.window.position(index), b.window.position(index));
    return (
      norm(apart) < SAME_POSITION ||
      norm(apart) ** 2 < 0.25 * Math.min(a.positionVarianceAlong(unit(apart)), b.window.covariance.variance("position"))
    );
  });
}
