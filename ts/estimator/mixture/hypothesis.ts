import { COST_TOLERANCE, TUNING } from "../../config/tuning";
import type { KeptNode } from "../../graph/archive";
import { isUsable, type Outcome, Window } from "../../graph/window";
import type { Work } from "../backlog";
import type { Rig } from "../rig";
import { HeightPrior } from "./height-prior";
import type { Guess } from "./seed";

/** One component of the Gaussian sum: a window, with the noise that it has learned for itself. */
export class Hypothesis {
  readonly window: Window;
  /** Minus the log of its probability before its window's data. */
  logOddsAgainst = 0;
  wasRuledOut = false;
  /** What its start was believed to be. */
  guess: Guess | undefined;
  /** The nodes that have left its window, where somebody keeps them. */
  past: KeptNode | undefined;

  readonly heightPrior = new HeightPrior();

  constructor(rig: Rig) {
    this.window = new Window(rig.problem, rig.longestWindow);
  }

  /** Minus the log of its probability, up to a constant that all share. No model is exact, so evidence is tempered. */
  get surprisal(): number {
    return this.window.surprisal / TUNING.tempering + this.logOddsAgainst;
  }

  /** The same, with its height prior. The least leads. */
  get score(): number {
    return this.surprisal + this.heightPrior.surprisal;
  }

  copyFrom(other: Hypothesis): void {
    this.window.copyFrom(other.window);
    this.logOddsAgainst = other.logOddsAgainst;
    Object.assign(this.heightPrior, other.heightPrior);
    [this.guess, this.past] = [other.guess, other.past];
  }

  /** Lets only a share count of what its window's surprisal has grown by. */
  discount(growth: number, share: number): void {
    this.logOddsAgainst -= ((1 - share) * growth) / TUNING.tempering;
  }

  /** False if the solve failed. */
  solve(maxIterations: number, depth = Infinity): boolean {
    return isUsable(this.window.solve(maxIterations, COST_TOLERANCE, depth)) && this.window.invert();
  }

  /** The same for the whole window, an iteration at a time. */
  *solveInSlices(maxIterations: number): Work<boolean> {
    let outcome: Outcome = "unfinished";
    for (let iteration = 0; iteration < maxIterations && outcome === "unfinished"; iteration++) {
      yield;
      outcome = this.window.solve(1, COST_TOLERANCE, Infinity, iteration > 0);
    }
    return isUsable(outcome) && this.window.invert();
  }
}
