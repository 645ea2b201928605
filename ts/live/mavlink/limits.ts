// When a pose is too unsure to fly on. Much of a sound pose's sigma is lasting error, such as the radios' biases, so
// drift shows as growth and has a limit of its own.
import { SIDE } from "../../estimator/covariance";
import type { Estimate } from "../../estimator/types";
import type { FlightFile } from "../../flight/schema";

const [DEFAULT_MAX_SIGMA, DEFAULT_MAX_DRIFT] = [1, 0.3];
/** Poses that have stopped go on under this share of the limits, so that they do not flicker. */
const RESUMING_SHARE = 0.8;
/** Growth that takes longer than this to reach the limit is taken for a change of geometry, s. */
const FORGETTING_SECONDS = { tracking: 10, otherwise: 60 };

export class SigmaLimits {
  private readonly maxSigma: number;
  private readonly maxDrift: number;
  /** The variance from which growth counts, m², and when that was set. */
  private base = { variance: Infinity, at: 0 };

  constructor({ maxSigma = DEFAULT_MAX_SIGMA, maxDrift = DEFAULT_MAX_DRIFT }: FlightFile["mavlink"] = {}) {
    [this.maxSigma, this.maxDrift] = [maxSigma, maxDrift];
  }

  /** Which limit the sigma is past, if any, and the cure. */
  excessOf({ covariance, phase }: Estimate, now: number, hasStopped: boolean): string | undefined {
    const { base, maxSigma, maxDrift } = this;
    // The height may rightly be vague near the anchors' plane, where the autopilot goes by its barometer.
    const variance = covariance[0] + covariance[SIDE + 1];
    const isTracking = phase === "tracking";
    const seconds = FORGETTING_SECONDS[isTracking ? "tracking" : "otherwise"];
    const aged = base.variance + (maxDrift ** 2 * (now - base.at)) / seconds;
    this.base = { variance: aged < variance ? aged : variance, at: now };
    const share = hasStopped ? RESUMING_SHARE : 1;
    if (!(Math.sqrt(variance) <= share * maxSigma))
      return `is over ${maxSigma} m. Check the radios, or raise mavlink.maxSigma`;
    if ((hasStopped || !isTracking) && Math.sqrt(variance - this.base.variance) > share * maxDrift)
      return `shows a drift of over ${maxDrift} m. Check the radios, or raise mavlink.maxDrift`;
    return undefined;
  }
}
