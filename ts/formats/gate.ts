// Which axes of a pose may go to a reader that acts on it, and cannot be told how far off it may be.
import { TUNING } from "../config/tuning";
import { ORDER, SIDE } from "../estimator/covariance";
import { AXES, widened } from "../estimator/integrity/protection";
import { isHeadingVague } from "../estimator/output/condition";
import type { Settings } from "../estimator/settings";
import type { Estimate, PerAxis } from "../estimator/types";

/** An axis that has stopped goes on under this share of its limit, so that it does not flicker. */
export const RESUMING_SHARE = 0.8;
const EXACT = { horizontal: 0, vertical: 0, heading: 0 };
const NO_COVARIANCE = new Float64Array(SIDE * SIDE);

export type Limits = Pick<Settings, "alertLimit" | "planar" | "start">;

/**
 * A dead-reckoned pose would pass any limit in time. So, as for the phase, what counts is how far it may drift in the
 * next seconds, and its heading is right by definition.
 */
export function asDrift(estimate: Estimate): Estimate {
  const covariance = Array<number>(SIDE * SIDE).fill(0);
  for (let i = 0; i < 3; i++)
    for (let j = 0; j < 3; j++)
      covariance[i * SIDE + j] =
        TUNING.velocitySeconds ** 2 * estimate.covariance[(ORDER.velocity + i) * SIDE + ORDER.velocity + j];
  return { ...estimate, covariance, protection: widened(EXACT, NO_COVARIANCE, covariance) };
}

export class AxisGate {
  private readonly shares = { horizontal: 1, vertical: 1, heading: 1 };
  private readonly wasValid = { horizontal: false, vertical: false, heading: false };
  private isHeadingMeasured = false;
  private readonly reasons: PerAxis<string>;

  constructor(private readonly limits: Limits) {
    const { horizontal, vertical, heading } = limits.alertLimit;
    this.reasons = {
      horizontal: `the horizontal bound is over ${horizontal} m. Check the sensors, or raise alertLimit.horizontal`,
      vertical:
        `the vertical bound is over ${vertical} m. Add a rangefinder, or an anchor at another height. ` +
        "If the height is taken from elsewhere, raise alertLimit.vertical",
      heading: `the heading is not known to ${heading} rad. Move the vehicle, or set start.heading`,
    };
  }

  /** For each axis that is held back, why, and the cure. */
  reasonsOf({ protection, covariance }: Estimate): Partial<PerAxis<string>> {
    const { alertLimit, planar, start } = this.limits;
    this.isHeadingMeasured ||= protection.heading <= RESUMING_SHARE * alertLimit.heading;
    // What the user has stated goes on their word: a planar body's height, and a heading until motion has measured it.
    const isStated = {
      horizontal: false,
      vertical: Boolean(planar),
      heading: start.heading !== undefined && !this.isHeadingMeasured && !isHeadingVague(covariance),
    };
    const withheld: Partial<PerAxis<string>> = {};
    for (const axis of AXES) {
      const isValid = protection[axis] <= this.shares[axis] * alertLimit[axis];
      this.wasValid[axis] ||= isValid;
      this.shares[axis] = !isValid && this.wasValid[axis] ? RESUMING_SHARE : 1;
      if (!isValid && !isStated[axis]) withheld[axis] = this.reasons[axis];
    }
    return withheld;
  }

  /** A transform cannot leave an axis out. */
  reasonAgainstTransform(estimate: Estimate): string | undefined {
    const { horizontal, vertical, heading } = this.reasonsOf(estimate);
    return horizontal ?? vertical ?? heading;
  }
}
