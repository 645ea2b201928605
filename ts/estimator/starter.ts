// Starts the estimate with no given pose: at first, after a failure or a new clock, and beside a leader that is lost.
import type { Window } from "../core/window";
import { conjugate, rotate } from "../geometry/quaternion";
import type { Opening } from "../sensing/sensor";
import { LOCKED_OUT_SHARE } from "../sensing/site";
import type { Bank } from "./hypotheses/bank";
import type { Sides } from "./hypotheses/sides";
import { findOpening, lacksOdometry } from "./hypotheses/startup";
import { type StartBelief, sweep } from "./hypotheses/sweep";
import type { Rig } from "./rig";

/** With no IMU, a start waits this long for an odometry to hold it steady, s. */
const ODOMETRY_WAIT_SECONDS = 5;

export class Starter {
  /** What a start still needs. */
  missing: string[];
  private belief: StartBelief;
  private waitedSeconds = 0;

  constructor(
    private readonly rig: Rig,
    private readonly bank: Bank,
    private readonly sides: Sides,
  ) {
    const { settings } = rig;
    this.belief = settings.start;
    this.missing = [...rig.wantedOfPropagator, "ranges to at least 3 anchors (none heard)"];
  }

  /** For a flight that begins again as the configuration says. */
  beginAfresh(): void {
    this.belief = this.rig.settings.start;
    this.waitedSeconds = 0;
  }

  /** A later start takes the last tilt, and the usual side if the body was last seen clear of the plane on it. */
  remember(window: Window | undefined): void {
    const up = window ? rotate(conjugate(window.orientation(window.count - 1)), [0, 0, 1]) : this.belief.up;
    const side = this.sides.usual > 0 ? "above" : "below";
    this.belief = { up, side: this.sides.isOnUsualSide ? side : undefined, isInFlight: true };
  }

  /** Fills the empty bank, if the intervals from `oldest` to `newest` are enough. */
  start(oldest: number, newest: number): boolean {
    const { rig } = this;
    const { intervals } = rig;
    const opening = findOpening(rig, oldest, newest);
    if (Array.isArray(opening)) {
      this.missing = opening;
    } else if (lacksOdometry(rig, opening) && this.waitedSeconds < ODOMETRY_WAIT_SECONDS) {
      this.waitedSeconds += rig.stepSeconds;
      this.missing = ["an odometry, as there is no IMU"];
    } else if (this.sweep(opening, newest)) {
      for (let step = oldest; step < opening.intervals[0].step; step++) rig.abandon(intervals.at(step));
      return true;
    } else {
      this.missing = ["ranges and anchors that fit one position"];
    }
    rig.abandon(intervals.at(newest - rig.longestWindow + 2));
    return false;
  }

  /** Starts beside the leader, and replaces it only if the ranges agree with the fresh start. */
  replaceLeader(newest: number, onReplaced: (former: Window) => void): boolean {
    const { bank, rig } = this;
    const opening = findOpening(rig, newest - rig.longestWindow + 2, newest);
    if (Array.isArray(opening)) return false;
    const restore = rig.intervals.snapshot(opening.intervals);
    const { usual } = this.sides;
    bank.keepOnly((_, rank) => rank === 0);
    const [former] = bank.alive.splice(0);
    this.remember(former.window);
    if (this.sweep(opening, newest) && rig.locators[0].misfitShareOf(bank.alive[0].window) < LOCKED_OUT_SHARE / 3) {
      onReplaced(former.window);
      bank.release(former);
      this.sides.usual = usual;
      return true;
    }
    bank.keepOnly(() => false);
    bank.alive.push(former);
    this.sides.usual = usual;
    restore();
    return false;
  }

  private sweep(opening: Opening, newest: number): boolean {
    this.rig.open(opening.intervals[0].step, newest);
    sweep(this.bank, this.rig, this.sides, opening, this.belief);
    return this.bank.leader !== undefined;
  }
}
