// When a pose was on the board's clock, and how well that is known.
import { allowForTime } from "../estimator/covariance";
import { validity, widened } from "../estimator/integrity/protection";
import type { Setup } from "../flight/setup";
import type { Warn } from "../formats/source";
import { rotate } from "../geometry/quaternion";
import { type Relation, StampClock } from "./clock";
import type { StepMender } from "./steps";
import type { Clock, ClockReading, Motion, Stamping } from "./types";

const DEFAULT_UNKNOWN_DELAY = 0.1;
/** Stamps that trail the board's clock by up to this may be of that clock, and truly so late, s. */
const LONGEST_LIKELY_DELAY = 2;
/** More than two clocks drift apart in a second, s. */
const DRIFT = 5e-4;

export class Ages {
  private stamps: StampClock;
  private readonly stampings = new Set<Stamping>();
  /** The bounds on the steady clock's lead over the mended stamps, and when they were set, s. */
  private compared: { least: number; most: number; at: number } | undefined;

  constructor(
    private readonly setup: Setup,
    private readonly warn: Warn,
    private readonly clock?: Clock,
    private readonly steps?: StepMender,
  ) {
    this.stamps = new StampClock(warn);
  }

  restart(): void {
    this.stamps = new StampClock(this.warn);
  }

  hear(stamping?: Stamping): void {
    if (stamping) this.stampings.add(stamping);
  }

  /** Each reading narrows the bounds. One that contradicts them is of a clock that has changed. */
  compare({ stamp, askedAt, answeredAt: at }: ClockReading): void {
    const { steps, compared } = this;
    // It may be of a step that is not mended yet.
    if (!steps || steps.isHolding) return;
    const fresh = { least: askedAt - stamp + steps.shift, most: at - stamp + steps.shift, at };
    const drift = compared ? DRIFT * (at - compared.at) : 0;
    const least = Math.max(fresh.least, (compared ?? fresh).least - drift);
    const most = Math.min(fresh.most, (compared ?? fresh).most + drift);
    this.compared = least <= most ? { least, most, at } : fresh;
  }

  /** The board's time for a mended stamp that has just come. Undefined with no clock. */
  place(stamp: number): number | undefined {
    if (!this.clock) return undefined;
    const [board, steady] = [this.clock.board(), this.clock.steady()];
    return this.stamps.place(stamp, board, steady, this.relation(board - steady));
  }

  /** Stamped by the streams' clock as it now reads, and with the uncertainty of its age in its covariance and bounds. */
  outgoing(motion: Motion): Motion {
    const { estimate, bodyRate = [0, 0, 0] } = motion;
    const [shift, seconds] = [this.steps?.shift ?? 0, this.delaySigma];
    if (shift === 0 && seconds === 0) return motion;
    const covariance = estimate.covariance.slice();
    allowForTime(covariance, [...estimate.velocity, ...rotate(estimate.orientation, bodyRate)], seconds);
    const protection = widened(estimate.protection, estimate.covariance, covariance);
    const valid = validity(protection, this.setup.config.alertLimit);
    const aged = { ...estimate, time: estimate.time + shift, covariance, protection, valid };
    return { ...motion, estimate: aged, undelayed: estimate };
  }

  private relation(boardFromSteady: number): Relation {
    const { compared, stampings } = this;
    const offset = this.steps?.boardShift ?? 0;
    if (stampings.size > 0 || !compared) return { offset, isKnown: stampings.size > 0 };
    const [least, most] = [boardFromSteady + compared.least, boardFromSteady + compared.most];
    // Where the readings allow it, the two are one clock.
    return { offset: least <= offset && offset <= most ? offset : (least + most) / 2, isKnown: true };
  }

  /** The part of a pose's age that no clock shows, s. */
  private get delaySigma(): number {
    const { stamps, compared, stampings } = this;
    const statedDelay = this.setup.keys.unknownDelay;
    if (stampings.has("arrival")) return statedDelay ?? DEFAULT_UNKNOWN_DELAY;
    if (!this.clock) return 0;
    if (stamps.isOwn) return compared && stampings.size === 0 ? (compared.most - compared.least) / 2 : 0;
    return statedDelay ?? Math.max(DEFAULT_UNKNOWN_DELAY, stamps.lag < LONGEST_LIKELY_DELAY ? stamps.lag : 0);
  }
}
