import { TUNING } from "../config/tuning";
import { ORDER, SIDE } from "../estimator/covariance";
import type { Estimate } from "../estimator/types";
import type { Motion } from "./types";

/**
 * The estimate that an output's limits on the sigma apply to. The allowance for a delay is left out, as speed alone must
 * not set off a failsafe. A dead-reckoned position would pass any limit in time, so as for the phase, what counts is how
 * far it may drift in the next seconds.
 */
export function judged(motion: Motion): Estimate {
  const estimate = motion.undelayed ?? motion.estimate;
  if (!motion.isDeadReckoned) return estimate;
  const covariance = estimate.covariance.slice();
  for (let axis = 0; axis < 3; axis++)
    covariance[axis * (SIDE + 1)] = TUNING.velocitySeconds ** 2 * covariance[(ORDER.velocity + axis) * (SIDE + 1)];
  return { ...estimate, covariance };
}
