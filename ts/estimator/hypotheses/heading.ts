// With one antenna only horizontal motion shows the heading. At rest the solver would find one all the same, in the
// noise of its own linearisation, so this watch overrules it.
import { along } from "../../core/prior";
import { rotate } from "../../geometry/quaternion";
import { AXES, subtract, type Vector3 } from "../../geometry/vector";
import { TUNING } from "../../sensing/tuning";
import type { Rig } from "../rig";
import type { Bank } from "./bank";
import type { Hypothesis } from "./hypothesis";
import type { Sides } from "./sides";
import { forgetPrior } from "./startup";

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
    private readonly rig: Rig,
    private readonly sides: Sides,
  ) {}

  /** What the leader's own variance of heading leaves out, rad². */
  get unseenVariance(): number {
    const drift = (this.rig.settings.imu?.gyroRandomWalk ?? 0) ** 2 * (this.blindSeconds ** 3 / 3);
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
    for (const { window } of bank.alive) window.prior.loosen([["attitude", 2, 1]], HIDDEN_WALK ** 2 * seconds);
  }
}

/** While the heading wandered, the prior came to believe in a tilt and an accelerometer bias that nothing had shown. */
export function forgetStandstill({ window, belief }: Hypothesis, rig: Rig): void {
  forgetPrior(window, rig, { heading: SECTOR_SIGMA, gyroBias: 0.1, accelBias: Infinity });
  const { propagator } = rig.motion;
  if (propagator)
    for (const axis of AXES) window.prior.believe(along(propagator.accelBias, axis), 0, TUNING.accelBiasSigma ** -2);
  belief.impose(window);
}
