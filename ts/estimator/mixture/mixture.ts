// A Gaussian sum: the hypotheses that are alive, the most probable first, and how they are merged and pruned.
import { TUNING } from "../../config/tuning";
import { addScaled, type Vector3 } from "../../geometry/vector";
import type { Window } from "../../graph/window";
import type { Rig } from "../rig";
import { areWithin } from "./distance";
import { Hypothesis } from "./hypothesis";

/** Four headings, on each of two sides and on the floor. */
export const MAX_ALIVE = 12;
/** Two Gaussians of one size are this far apart when their means differ by a sigma. Nearer ones are merged. */
const SAME = 1 / 8;
/** A rival counts in the status while it has a ten-thousandth of the leader's probability. */
export const CONTENDING_LEAD = Math.log(10_000);
/** A rival takes the lead by these log-odds, so that equals do not trade places. */
export const SWITCHING_LEAD = 1;

export class Mixture {
  alive: Hypothesis[] = [];
  failedSolves = 0;
  private readonly spare: Hypothesis[];

  constructor(rig: Rig) {
    // All memory is taken now, so that no step allocates any.
    this.spare = Array.from({ length: MAX_ALIVE + 1 }, () => new Hypothesis(rig));
  }

  get leader(): Hypothesis | undefined {
    return this.alive[0];
  }

  get windows(): Window[] {
    return this.alive.map(({ window }) => window);
  }

  /** The rivals that the evidence has not ruled out. */
  get contenders(): Hypothesis[] {
    if (this.alive.length < 2) return [];
    return this.alive.filter((rival, rank) => rank > 0 && this.isContending(rival));
  }

  /** One that has been ruled out has to win half of that lead back, so that the status does not flicker. */
  private isContending(rival: Hypothesis): boolean {
    return this.leadOver(rival) < (rival.wasRuledOut ? CONTENDING_LEAD / 2 : CONTENDING_LEAD);
  }

  /** The log of the odds by which the leader can be shown to be ahead. The height prior counts only so far. */
  leadOver(rival: Hypothesis, leader = this.alive[0]): number {
    return Math.min(rival.score - leader.score, rival.surprisal - leader.surprisal + TUNING.heightPriorLead);
  }

  /** Its probability over the leader's. */
  oddsOf(rival: Hypothesis): number {
    return Math.exp(this.alive[0].score - rival.score);
  }

  /** The probabilities, by rank. */
  get shares(): number[] {
    const odds = this.alive.map((one) => this.oddsOf(one));
    const total = odds.reduce((sum, one) => sum + one, 0);
    return odds.map((one) => one / total);
  }

  /** The mean of the newest positions. Where two sides are equally likely, it errs half as far as either may. */
  get position(): Vector3 {
    const { shares } = this;
    return this.alive.reduce<Vector3>(
      (sum, { window }, rank) => addScaled(sum, window.position(window.last), shares[rank]),
      [0, 0, 0],
    );
  }

  /** Lets `fill` make a new hypothesis, which lives if that returns true. */
  add(fill: (hypothesis: Hypothesis) => boolean): void {
    const hypothesis = this.draft();
    this.adopt(hypothesis, fill(hypothesis));
  }

  /** One to fill, and then to `adopt`. There is always one to spare. */
  draft(): Hypothesis {
    const hypothesis = this.spare[this.spare.length - 1];
    hypothesis.wasRuledOut = false;
    return hypothesis;
  }

  /** Where there is no room, the least likely goes. */
  adopt(draft: Hypothesis, lives: boolean): void {
    if (!lives) return;
    this.spare.pop();
    this.alive.push(draft);
    if (this.alive.length <= MAX_ALIVE) return;
    const worst = this.alive.slice(1).reduce((a, b) => (b.score > a.score ? b : a));
    this.keepOnly((other) => other !== worst);
  }

  keepOnly(keep: (hypothesis: Hypothesis, rank: number) => boolean): void {
    this.alive = this.alive.filter((hypothesis, rank) => keep(hypothesis, rank) || void this.spare.push(hypothesis));
  }

  /** Drops each hypothesis on which the work fails. */
  forEach(work: (hypothesis: Hypothesis) => boolean): void {
    const { length } = this.alive;
    this.keepOnly(work);
    this.failedSolves += length - this.alive.length;
  }

  /** Sorts, merges and prunes. */
  rank(): void {
    if (this.alive.length < 2) return;
    const [former] = this.alive;
    // The height prior grows for as long as two paths differ, and must not outweigh evidence that is decisive.
    const most = Math.min(...this.alive.map(({ heightPrior }) => heightPrior.surprisal)) + TUNING.statedLead;
    for (const { heightPrior } of this.alive) heightPrior.surprisal = Math.min(most, heightPrior.surprisal);
    const standing = (hypothesis: Hypothesis): number =>
      hypothesis.score - (hypothesis === former ? SWITCHING_LEAD : 0);
    const sorted = this.alive.sort((a, b) => standing(a) - standing(b));
    this.keepOnly(
      (hypothesis, rank) =>
        !(this.leadOver(hypothesis, sorted[0]) > TUNING.decisiveLead) &&
        !sorted.some((better, above) => above < rank && areWithin(SAME, better.window, hypothesis.window)),
    );
    for (const hypothesis of this.alive) hypothesis.wasRuledOut = !this.isContending(hypothesis);
  }
}
