// When a pose is too unsure to fly on. Much of a sound pose's sigma is lasting error, such as the radios' biases, so
// drift shows as growth and has a limit of its own.
import { SIDE } from "../../estimator/covariance";
import type { Estimate } from "../../estimator/types";
import type { FlightFile } from "../../flight/schema";

const [DEFAULT_MAX_SIGMA, DEFAULT_MAX_DRIFT, DEFAULT_MAX_HEIGHT_SIGMA] = [1, 0.3, 1];
/** Poses that have stopped go on under this share of the limits, so that they do not flicker. */
const RESUMING_SHARE = 0.8;
/** Growth that takes longer than this to reach the limit is taken for a change of geometry, s. */
const FORGETTING_SECONDS = { tracking: 10, otherwise: 60 };

export class SigmaLimits {
  private readonly maxSigma: number;
  private readonly maxDrift: number;
  private readonly maxHeightSigma: number;
  /** The variance from which growth counts, m², and when that was set. */
  private base = { variance: Infinity, at: 0 };

  constructor(keys: FlightFile["mavlink"] = {}) {
    this.maxSigma = keys.maxSigma ?? DEFAULT_MAX_SIGMA;
    this.maxDrift = keys.maxDrift ?? DEFAULT_MAX_DRIFT;
    this.maxHeightSigma = keys.maxHeightSigma ?? DEFAULT_MAX_HEIGHT_SIGMA;
  }

  /** Which sigma is past its limit, if any, and the cure. */
  excessOf({ covariance, phase }: Estimate, now: number, hasStopped: boolean): string | undefined {
    const { base, maxSigma, maxDrift, maxHeightSigma } = this;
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
    // PX4 takes no position that lacks a height, so the whole pose waits.
    if (!(Math.sqrt(covariance[2 * (SIDE + 1)]) <= share * maxHeightSigma))
      return (
        `the height's sigma is over ${maxHeightSigma} m. Add a rangefinder, or an anchor at another height. ` +
        "If the autopilot takes its height from elsewhere, raise mavlink.maxHeightSigma"
      );
    return undefined;
  }
}
