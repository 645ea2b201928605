import type { Calibration } from "../config/types";
import type { Estimate } from "../estimator/types";
import type { Command } from "../flight/commands";
import type { Sample, SurveyedStatus } from "./types";

export interface SolverListener {
  estimate(estimate: Estimate): void;
  status(status: SurveyedStatus): void;
  /** Once for each command, in order, with the reason if it was refused. */
  answer(type: Command["type"], refusal?: string): void;
  /** Now and then, and at the end; never while it is lost. */
  calibration?(calibration: Calibration): void;
  /** The estimator's events, for a page. They are gathered only where this is given. */
  feed?(batch: string): void;
}

/** The survey and the estimator, in this thread or in another. */
export interface Solver {
  add(sample: Sample): void;
  command(command: Command): void;
  tick?(): void;
  /** Publishes the steps that are still open, and a last status. */
  finish(): void | Promise<void>;
}
