// The limits that a user may set on the sigma, besides the alert limits. Much of a sound pose's sigma is lasting error,
// such as the radios' biases, so drift shows as growth and has a limit of its own.
import { SIDE } from "../../estimator/covariance";
import type { Estimate } from "../../estimator/types";
import type { FlightFile } from "../../flight/schema";
import { RESUMING_SHARE } from "../../formats/gate";

/** Growth that takes longer than this to reach the limit is taken for a change of geometry, s. */
const FORGETTING_SECONDS = { tracking: 10, otherwise: 60 };

export class SigmaLimits {
  private readonly maxSigma: number;
  private readonly maxDrift: number;
  /** The variance from which growth counts, m², and when that was set. */
  private base = { variance: Infinity, at: 0 };

  constructor(keys: FlightFile["mavlink"] = {}) {
    this.maxSigma = keys.maxSigma ?? Infinity;
    this.maxDrift = keys.maxDrift ?? Infinity;
  }

  /** Which sigma is past its limit, if any, and the cure. */
  excessOf({ covariance, phase }: Estimate, now: number, hasStopped: boolean): string | undefined {
    const { base, maxSigma, maxDrift } = this;
    const variance = covariance[0] + covariance[SIDE + 1];
    const isTracking = phase === "tracking";
    const seconds = FORGETTING_SECONDS[isTracking ? "tracking" : "otherwise"];
    const aged = base.variance + (maxDrift ** 2 * (now - base.at)) / seconds;
    this.base = { variance: aged < variance ? aged : variance, at: now };
    const share = hasStopped ? RESUMING_SHARE : 1;
    if (!(Math.sqrt(variance) <= share * maxSigma))
      return `the horizontal sigma is over ${maxSigma} m. Check the sensors, or raise mavlink.maxSigma`;
    if ((hasStopped || !isTracking) && Math.sqrt(variance - this.base.variance) > share * maxDrift)
      return `the horizontal sigma shows a drift of over ${maxDrift} m. Check the sensors, or raise mavlink.maxDrift`;
    return undefined;
  }
}
