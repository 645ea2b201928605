// With one antenna only horizontal motion shows the heading. At rest the solver would find one all the same, in the
// noise of its own linearisation, so this watch overrules it.
import * as L from "../../../wasm/layout";
import { believe, loosenPrior, resetPrior } from "../../core/prior";
import { rotate } from "../../geometry/quaternion";
import { AXES, subtract, type Vector3 } from "../../geometry/vector";
import type { Measurements } from "../measurements";
import { TUNING } from "../tuning";
import type { Bank } from "./bank";
import type { Hypothesis } from "./hypothesis";
import type { Sides } from "./sides";
import { vaguePrior } from "./startup";

/** Of a heading that may be anything, rad². */
const UNKNOWN_VARIANCE = Math.PI ** 2 / 3;
/** Antennas this far apart show the heading, m. So does travel of this length and this many sigmas. */
const LEAST_BASELINE = 0.03;
const LEAST_TRAVEL = 0.1;
const TRAVEL_SIGMAS = 5;
/** A hidden heading is let go at this rate, rad in a root second. */
const HIDDEN_WALK = 0.25;
/** Each rival keeps to its own quarter of the headings at first, as one that roamed would mislead its prior, rad. */
const SECTOR_SIGMA = 0.3;

const horizontal = ([x, y]: Vector3): number => Math.sqrt(x * x + y * y);

export class HeadingWatch {
  /** Nothing has shown the heading since the start. */
  isHidden = true;
  private blindSeconds = 0;
  private restingPlace: Vector3 | undefined;

  constructor(
    private readonly measurements: Measurements,
    private readonly sides: Sides,
  ) {}

  /** What the leader's own variance of heading leaves out, rad². */
  get unseenVariance(): number {
    const drift = (this.measurements.rig.settings.imu?.gyroRandomWalk ?? 0) ** 2 * (this.blindSeconds ** 3 / 3);
    return this.isHidden ? UNKNOWN_VARIANCE : Math.min(drift, UNKNOWN_VARIANCE);
  }

  restart(): void {
    this.isHidden = true;
    this.restingPlace = undefined;
  }

  watch(bank: Bank, seconds: number): void {
    const [leader] = bank.alive;
    const last = leader.window.count - 1;
    const place = this.sides.pivotAt(leader.window, last);
    const travel = horizontal(subtract(place, (this.restingPlace ??= place)));
    const variance = leader.positionVarianceAlong([1, 0, 0]) + leader.positionVarianceAlong([0, 1, 0]);
    const arms = this.sides.heardAntennas.map((antenna) => subtract(antenna, this.sides.pivot));
    const hasBaseline = arms.some(
      (arm) => 2 * horizontal(rotate(leader.window.orientation(last), arm)) > LEAST_BASELINE,
    );
    if (hasBaseline || travel > Math.max(LEAST_TRAVEL, TRAVEL_SIGMAS * Math.sqrt(variance))) {
      this.isHidden = false;
      this.blindSeconds = 0;
      this.restingPlace = place;
      return;
    }
    this.blindSeconds += seconds;
    if (!this.isHidden) return;
    for (const { window } of bank.alive) loosenPrior(window, L.ATTITUDE + 2, HIDDEN_WALK ** 2 * seconds);
  }
}

/** While the heading wandered, the prior came to believe in a tilt and an accelerometer bias that nothing had shown. */
export function forgetStandstill({ window, belief }: Hypothesis): void {
  const sigmas = vaguePrior().map((sigma, i) => (i < L.ACCEL_BIAS ? sigma / 10 : i < L.VELOCITY ? Infinity : sigma));
  sigmas[L.ATTITUDE + 2] = SECTOR_SIGMA;
  resetPrior(window, sigmas);
  for (const axis of AXES) believe(window, L.ACCEL_BIAS, axis, 0, TUNING.accelBiasSigma);
  belief.impose(window);
}
